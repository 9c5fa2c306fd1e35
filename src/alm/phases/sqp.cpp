#include "alm/phases/sqp.hpp"

#include "alm/phases/barrier_choice.hpp"

namespace proxlag {

struct SqpPhase::Parameters {
    /// Where it works at all it takes far fewer.
    static constexpr Index most_iterations = 30;
    /// With good multipliers a still larger penalty is safe, and spares a second subproblem.
    static constexpr double warm_penalty_factor = 100;
};

bool SqpPhase::applies(Outcome /*last*/, const Iterate& iterate) {
    const AugmentedLagrangian& lagrangian = context().lagrangian;
    return context().method.sqp_penalty > 0 && iterate.multipliers.size() > 0 &&
           (context().start.is_warm || lagrangian.evaluator.has_linear_constraints() ||
            is_square(lagrangian.problem()));
}

Outcome SqpPhase::run(Outcome /*last*/, Iterate& iterate) {
    const auto& [lagrangian, method, options, monitor, work, log, loop, starts, start] = context();
    loop.restart(iterate, (start.is_warm ? Parameters::warm_penalty_factor : 1) * method.sqp_penalty);
    iterate.request.tolerance = loop.final_tolerance(iterate);
    iterate.request.near_solution = true;
    // With negative curvature a cold start would stop at the first vertex that it reached.
    const Outcome outcome = loop.run({.subproblems = 1,
                                      .iterations_per_subproblem = Parameters::most_iterations,
                                      .needs_convergence = true,
                                      .needs_convexity = !start.is_warm && !is_square(lagrangian.problem()),
                                      .unsettled_steps = unsettled_steps_before_barrier(context())},
                                     iterate);
    if (outcome != Outcome::stalled && outcome != Outcome::infeasible_ray) return outcome;
    iterate.x = iterate.origin;
    loop.begin_attempt(iterate, options.penalty.initial);
    return Outcome::unfinished;
}

}  // namespace proxlag
