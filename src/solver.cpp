// Joins the outer loop to an inner solver and to policies. Neither side names the other.
#include "proxlag/solver.hpp"

#include <mutex>

#include "alm/lifted_bounds.hpp"
#include "alm/outer_loop.hpp"
#include "alm/policies/built_in.hpp"
#include "core/numeric.hpp"
#include "core/text.hpp"
#include "core/validation.hpp"
#include "core/workers.hpp"
#include "inner_solvers/factory.hpp"
#include "multistart.hpp"

namespace proxlag {
namespace {

Problem& checked(Problem& problem) {
    check_structure(problem);
    check_bounds(problem);
    return problem;
}

/// What keeps a Newton direction from this problem, or null.
const char* obstacle_to_newton(AugmentedLagrangian& lagrangian) {
    const auto has_boxes = [](const Problem::SetBlock& block) { return block.set->has_boxes(); };
    if (!lagrangian.nonsmooth().has_pieces()) return "nonsmooth terms that are separable";
    if (!std::ranges::all_of(lagrangian.problem().sets, has_boxes)) return "sets that are unions of boxes";
    if (!lagrangian.evaluator.has_jacobian()) return "the problem's Jacobian";
    return lagrangian.evaluator.prepare_hessian() ? nullptr : "the problem's Hessian";
}

/// Fills in every choice that the user left to the solver.
Options settle_options(Options options, const Extensions& extensions, AugmentedLagrangian& lagrangian) {
    options.validate();
    DirectionKind& direction = options.inner.direction;
    if (extensions.inner_solver || extensions.direction) {
        direction = DirectionKind::lbfgs;
    } else if (could_use_newton(options.inner)) {
        const char* obstacle = obstacle_to_newton(lagrangian);
        if (obstacle != nullptr && direction == DirectionKind::newton)
            reject("inner.direction=newton needs ", obstacle);
        direction = obstacle == nullptr ? DirectionKind::newton : DirectionKind::lbfgs;
    }
    const InnerTraits traits = traits_of(options.inner);
    if (options.inner.max_iterations == 0) options.inner.max_iterations = traits.iterations_per_subproblem;
    // A large penalty means a short stepsize, at which a term such as l0 sets nothing to zero.
    const double first_penalty = lagrangian.problem().nonsmooth.empty() ? traits.first_penalty : 1;
    if (options.penalty.initial == 0) options.penalty.initial = first_penalty;
    return options;
}

// Under a large penalty the first support, or the first branch of a set, would be the last.
double bold_penalty(const Problem& problem, const Options& options) {
    return problem.nonsmooth.empty() && problem.sets.empty() ? traits_of(options.inner).bold_penalty : 0;
}

std::string describe_method(const Options& options, const Extensions& extensions) {
    if (extensions.inner_solver) return "an external inner solver";
    if (!takes_direction(options.inner.method)) return options.get("inner.method");
    return concat(options.get("inner.method"), " with ",
                  extensions.direction ? "external" : options.get("inner.direction"), " directions");
}

Extensions complete(Extensions parts, const Options& options, AugmentedLagrangian& lagrangian) {
    if (!parts.inner_solver) {
        parts.inner_solver = make_inner_solver(options.inner, parts.direction);
        if (!parts.direction && lagrangian.problem().has_partial_gradient() &&
            lagrangian.nonsmooth().has_pieces())
            parts.inner_solver = with_screening(std::move(parts.inner_solver), options.inner);
    }
    if (!parts.tolerance_policy) parts.tolerance_policy = make_tolerance_policy(options.inner_tolerance);
    if (!parts.penalty_policy) parts.penalty_policy = make_penalty_policy(options.penalty);
    if (!parts.warm_start_policy) parts.warm_start_policy = make_warm_start_policy(options.warm_start);
    return parts;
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
          options_(settle_options(options, extensions, lagrangian_)),
          loop_(lagrangian_, options_, complete(extensions, options_, lagrangian_),
                describe_method(options_, extensions),
                options.penalty.initial == 0 ? bold_penalty(problem, options_) : 0) {
        if (options.multistart.starts == 1 && allowed_threads(options) > 1)
            workers_ = std::make_unique<Workers>(allowed_threads(options));
        runners_.emplace_back([this](Index draw, double seconds) -> const Result& {
            return run_cold({draw, seconds});
        });
        const bool has_own_parts = extensions.inner_solver || extensions.direction ||
                                   extensions.tolerance_policy || extensions.penalty_policy ||
                                   extensions.warm_start_policy;
        for (const std::shared_ptr<Problem>& copy : extensions.copies) {
            if (has_own_parts || count(runners_) >= thread_count(options)) break;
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
        if (options_.multistart.starts == 1) return run_cold({0, options_.time_limit});
        return best_ = best_of_starts(runners_, options_.multistart.starts, options_.time_limit,
                                      problem_.negated_objective);
    }

    const Result& solve(ConstVectorRef x, ConstVectorRef multipliers, ConstVectorRef lower_multipliers,
                        ConstVectorRef upper_multipliers) {
        check_bounds(problem_);
        check_vector(x, problem_.variable_count(), "x", "variables");
        check_vector(multipliers, problem_.constraint_count(), "multipliers", "constraints");
        if (!lifted_) return run(x, &multipliers, {0, options_.time_limit});
        if (lower_multipliers.size() + upper_multipliers.size() > 0) {
            check_vector(lower_multipliers, x.size(), "lower_bound_multipliers", "variables");
            check_vector(upper_multipliers, x.size(), "upper_bound_multipliers", "variables");
        }
        const VectorView all_multipliers = lifted_->lift(multipliers, lower_multipliers, upper_multipliers);
        return run(x, &all_multipliers, {0, options_.time_limit});
    }

private:
    const Result& run_cold(OuterLoop::Turn turn) {
        check_bounds(problem_);
        check_vector(problem_.start, problem_.variable_count(), "start", "variables");
        return run(problem_.start, nullptr, turn);
    }

    const Result& run(ConstVectorRef x, const VectorView* multipliers, OuterLoop::Turn turn) {
        const Workers::Scope scope(workers_.get());
        if (!lifted_) return loop_.solve(x, multipliers, turn);
        lifted_->synchronise();
        return lifted_->lower_result(loop_.solve(x, multipliers, turn));
    }

    Problem& problem_;
    std::unique_ptr<LiftedBounds> lifted_;
    AugmentedLagrangian lagrangian_;
    Options options_;
    OuterLoop loop_;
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
    lagrangian.value(result.x);
    const Vector bound_forces = result.upper_bound_multipliers - result.lower_bound_multipliers;
    return Certificate(lagrangian).measure(result.multipliers, &bound_forces);
}

}  // namespace proxlag
