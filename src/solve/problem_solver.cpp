#include "solve/problem_solver.hpp"

#include "problem/validation.hpp"
#include "support/numeric.hpp"

namespace proxlag {

void check_warm_point(const Problem& problem, const WarmPoint& point) {
    check_vector(point.x, problem.variable_count(), "x", "variables");
    check_vector(point.multipliers, problem.constraint_count(), "multipliers", "constraints");
}

ProblemSolver::ProblemSolver(Problem& problem, const Options& options, const Extensions& extensions)
    : problem_(problem),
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
            std::make_shared<ProblemSolver>(*copy, quiet, Extensions{.progress = extensions.progress});
        runners_.emplace_back([copy, helper](Index draw, double seconds) -> const Result& {
            return helper->run_cold({draw, seconds});
        });
    }
}

const Result& ProblemSolver::solve(const WarmPoint* warm, double seconds) {
    if (warm == nullptr) {
        if (method_.options.multistart.starts == 1) return run_cold({0, seconds});
        Options options = method_.options;
        options.time_limit = seconds;
        return best_ = best_of_starts(runners_, options, problem_.negated_objective);
    }
    check_bounds(problem_);
    check_warm_point(problem_, *warm);
    if (!lifted_) return run(warm->x, &warm->multipliers, {0, seconds});
    if (warm->lower_multipliers.size() + warm->upper_multipliers.size() > 0) {
        check_vector(warm->lower_multipliers, warm->x.size(), "lower_bound_multipliers", "variables");
        check_vector(warm->upper_multipliers, warm->x.size(), "upper_bound_multipliers", "variables");
    }
    const VectorView all_multipliers =
        lifted_->lift(warm->multipliers, warm->lower_multipliers, warm->upper_multipliers);
    return run(warm->x, &all_multipliers, {0, seconds});
}

const Result& ProblemSolver::run_cold(Driver::Turn turn) {
    check_bounds(problem_);
    check_vector(problem_.start, problem_.variable_count(), "start", "variables");
    return run(problem_.start, nullptr, turn);
}

const Result& ProblemSolver::run(ConstVectorRef x, const VectorView* multipliers, Driver::Turn turn) {
    const Workers::Scope scope(workers_.get());
    if (!lifted_) return driver_.solve(x, multipliers, turn);
    lifted_->synchronise();
    return lifted_->lower_result(driver_.solve(x, multipliers, turn));
}

}  // namespace proxlag
