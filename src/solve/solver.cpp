#include "proxlag/solver.hpp"

#include <atomic>
#include <mutex>

#include "problem/validation.hpp"
#include "solve/acceptable_level.hpp"
#include "support/numeric.hpp"
#include "support/text.hpp"

namespace proxlag {
namespace {

Problem& checked(Problem& problem) {
    check_structure(problem);
    check_bounds(problem);
    return problem;
}

Extensions with_locked_progress(Extensions extensions) {
    if (extensions.copies.empty() || !extensions.progress) return extensions;
    extensions.progress = [mutex = std::make_shared<std::mutex>(),
                           shared = std::make_shared<std::function<bool(const Progress&)>>(
                               extensions.progress)](const Progress& progress) {
        const std::scoped_lock lock(*mutex);
        return (*shared)(progress);
    };
    return extensions;
}

}  // namespace

class Solver::Implementation : public AcceptableLevelSolver {
public:
    using AcceptableLevelSolver::AcceptableLevelSolver;

    const Result& solve_alone(const WarmPoint* warm) {
        if (is_running_.exchange(true))
            reject("this Solver is already running; a callback or another thread needs its own");
        const std::unique_ptr<std::atomic<bool>, void (*)(std::atomic<bool>*)> running(
            &is_running_, [](std::atomic<bool>* flag) { *flag = false; });
        return solve(warm);
    }

private:
    std::atomic<bool> is_running_ = false;
};

Solver::Solver(Problem& problem, const Options& options, const Extensions& extensions)
    : implementation_(
          std::make_unique<Implementation>(checked(problem), options, with_locked_progress(extensions))) {}

Solver::Solver(Solver&&) noexcept = default;
Solver& Solver::operator=(Solver&&) noexcept = default;
Solver::~Solver() = default;

const Result& Solver::solve() { return implementation_->solve_alone(nullptr); }

const Result& Solver::solve(ConstVectorRef x, ConstVectorRef multipliers) {
    const Vector none;
    const WarmPoint warm{x, multipliers, none, none};
    return implementation_->solve_alone(&warm);
}

const Result& Solver::solve(const Result& earlier) {
    const WarmPoint warm{earlier.x, earlier.multipliers, earlier.lower_bound_multipliers,
                         earlier.upper_bound_multipliers};
    return implementation_->solve_alone(&warm);
}

Result solve(Problem& problem, const Options& options, const Extensions& extensions) {
    const Stopwatch stopwatch;
    Result result = Solver(problem, options, extensions).solve();
    result.seconds = stopwatch.seconds();
    return result;
}

Residuals measure_residuals(Problem& problem, const Result& result) {
    if (model::has_terms_of_formulas(problem))
        reject("residuals cannot be measured without the multipliers of the terms of formulas");
    const Index n = problem.variable_count();
    const Index m = problem.constraint_count();
    check_length(result.x, n, "result.x", "variables");
    check_length(result.multipliers, m, "result.multipliers", "constraints");
    check_length(result.lower_bound_multipliers, n, "result.lower_bound_multipliers", "variables");
    check_length(result.upper_bound_multipliers, n, "result.upper_bound_multipliers", "variables");
    AugmentedLagrangian lagrangian(checked(problem));
    lagrangian.restart();
    lagrangian.set_parameters(1, result.multipliers, Vector::Ones(m));
    const Vector bound_multipliers = result.upper_bound_multipliers - result.lower_bound_multipliers;
    Certificate certificate(lagrangian);
    certificate.set_branch_distance(Options().constraint_tolerance);
    return certificate.measure(result.x, result.multipliers, &bound_multipliers);
}

}  // namespace proxlag
