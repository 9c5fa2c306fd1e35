#include "inner_solvers/directions/newton/convex_model_solver.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct ConvexModelSolver::Parameters {
    /// On the sign of a multiplier, well within any useful tolerance of a scaled problem.
    static constexpr double tolerance = 1e-10;
    /// They finish in a few rounds if they finish at all.
    static constexpr int max_primal_dual_steps = 8;
    static constexpr int max_projected_searches = 10;
};

bool ConvexModelSolver::minimise(CurvedSubproblem& subproblem, const KinkedModel& model, ConstVectorRef x) {
    using Outcome = ActiveSetMethod::Outcome;
    if (!model_.load(subproblem, model, x)) return false;
    model_.regularisation.reset(true);
    model_.regularisation.lower_for_exact_step();
    interior_.reserve(model_);
    std::exchange(has_working_set_, true) ? set_.warm_start(model_) : set_.start_at_origin(model_);
    active_set_.start(model_);
    Outcome outcome =
        active_set_.primal_dual_steps(model_, set_, Parameters::tolerance, Parameters::max_primal_dual_steps);
    if (outcome == Outcome::failed) {
        model_.regularisation.raise_after_failure();
        set_.start_at_origin(model_);
    }
    if (outcome != Outcome::optimal) {
        if (interior_.minimise(model_, set_, Parameters::tolerance, nullptr) ==
            InteriorMethod::Outcome::feasible)
            active_set_.keep_if_lower(model_, interior_.point);
        outcome = active_set_.primal_dual_steps(model_, set_, Parameters::tolerance,
                                                Parameters::max_primal_dual_steps);
    }
    if (outcome == Outcome::unfinished || outcome == Outcome::slow_progress)
        outcome = active_set_.projected_search_steps(model_, set_, Parameters::tolerance,
                                                     Parameters::max_projected_searches);
    is_optimal_ = outcome == Outcome::optimal;
    return all_finite(step()) && all_finite(multipliers());
}

}  // namespace proxlag
