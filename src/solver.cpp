#include "proxlag/solver.hpp"

#include <mutex>

#include "alm/driver.hpp"
#include "alm/lifted_bounds.hpp"
#include "core/numeric.hpp"
#include "core/validation.hpp"
#include "core/workers.hpp"
#include "method.hpp"
#include "multistart.hpp"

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

class Solver::Implementation {
public:
    Implementation(Problem& problem, const Options& options, const Extensions& extensions)
        : problem_(checked(problem)),
          lifted_(LiftedBounds::if_needed(problem)),
          lagrangian_(lifted_ ? *lifted_ : problem),
          method_(choose_method(options, extensions, lagrangian_)),
          driver_(lagrangian_, method_) {
        if (options.multistart.starts == 1 && allowed_threads(options) > 1)
            workers_ = std::make_unique<Workers>(allowed_threads(options));
        runners_.emplace_back([this](Index draw, double seconds) -> const Result& {
            return run_cold({draw, seconds});
        });
        for (const std::shared_ptr<Problem>& copy : extensions.copies) {
            if (has_own_parts(extensions) || count(runners_) >= thread_count(options)) break;
            Options quiet = options;
            quiet.verbosity = 0;
            const auto helper =
                std::make_shared<Implementation>(*copy, quiet, Extensions{.progress = extensions.progress});
            runners_.emplace_back([copy, helper](Index draw, double seconds) -> const Result& {
                return helper->run_cold({draw, seconds});
            });
        }
    }

    const Result& solve() {
        if (method_.options.multistart.starts == 1) return run_cold({0, method_.options.time_limit});
        return best_ = best_of_starts(runners_, method_.options, problem_.negated_objective);
    }

    const Result& solve(ConstVectorRef x, ConstVectorRef multipliers, ConstVectorRef lower_multipliers,
                        ConstVectorRef upper_multipliers) {
        check_bounds(problem_);
        check_vector(x, problem_.variable_count(), "x", "variables");
        check_vector(multipliers, problem_.constraint_count(), "multipliers", "constraints");
        if (!lifted_) return run(x, &multipliers, {0, method_.options.time_limit});
        if (lower_multipliers.size() + upper_multipliers.size() > 0) {
            check_vector(lower_multipliers, x.size(), "lower_bound_multipliers", "variables");
            check_vector(upper_multipliers, x.size(), "upper_bound_multipliers", "variables");
        }
        const VectorView all_multipliers = lifted_->lift(multipliers, lower_multipliers, upper_multipliers);
        return run(x, &all_multipliers, {0, method_.options.time_limit});
    }

private:
    const Result& run_cold(Driver::Turn turn) {
        check_bounds(problem_);
        check_vector(problem_.start, problem_.variable_count(), "start", "variables");
        return run(problem_.start, nullptr, turn);
    }

    const Result& run(ConstVectorRef x, const VectorView* multipliers, Driver::Turn turn) {
        const Workers::Scope scope(workers_.get());
        if (!lifted_) return driver_.solve(x, multipliers, turn);
        lifted_->synchronise();
        return lifted_->lower_result(driver_.solve(x, multipliers, turn));
    }

    Problem& problem_;
    std::unique_ptr<LiftedBounds> lifted_;
    AugmentedLagrangian lagrangian_;
    Method method_;
    Driver driver_;
    std::vector<StartRunner> runners_;
    std::unique_ptr<Workers> workers_;
    Result best_;
};

Solver::Solver(Problem& problem, const Options& options, const Extensions& extensions)
    : implementation_(std::make_unique<Implementation>(problem, options, with_locked_progress(extensions))) {}

Solver::Solver(Solver&&) noexcept = default;
Solver& Solver::operator=(Solver&&) noexcept = default;
Solver::~Solver() = default;

const Result& Solver::solve() { return implementation_->solve(); }

const Result& Solver::solve(ConstVectorRef x, ConstVectorRef multipliers) {
    return implementation_->solve(x, multipliers, Vector(), Vector());
}

const Result& Solver::solve(const Result& earlier) {
    return implementation_->solve(earlier.x, earlier.multipliers, earlier.lower_bound_multipliers,
                                  earlier.upper_bound_multipliers);
}

Result solve(Problem& problem, const Options& options, const Extensions& extensions) {
    const Stopwatch stopwatch;
    Result result = Solver(problem, options, extensions).solve();
    result.seconds = stopwatch.seconds();
    return result;
}

Residuals measure_residuals(Problem& problem, const Result& result) {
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
    return Certificate(lagrangian).measure(result.x, result.multipliers, &bound_multipliers);
}

}  // namespace proxlag
