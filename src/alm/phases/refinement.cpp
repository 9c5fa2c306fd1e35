#include "alm/phases/refinement.hpp"

#include "alm/phases/backtracking.hpp"
#include "alm/phases/barrier_choice.hpp"
#include "support/numeric.hpp"

namespace proxlag {

struct RefinementPhase::Parameters {
    /// In one attempt. The first may still be far from the solution.
    static constexpr Index most_runs = 3;
    /// The point is near a solution, so the penalty can start higher than at a cold start.
    static constexpr double penalty_factor = 100;
    /// If a run needs more, the units were not the trouble.
    static constexpr Index most_subproblems = 40;
};

bool RefinementPhase::applies(Outcome /*last*/, const Iterate& iterate) {
    const WorkCounter& work = context().work;
    const Index runs = work.runs_in_attempt(Phase::refinement);
    return context().options.scaling && (runs == 0 || (runs < Parameters::most_runs && !was_too_slow_)) &&
           work.allows_subproblem() && std::isfinite(iterate.values.objective + iterate.values.violation);
}

Outcome RefinementPhase::run(Outcome last, Iterate& iterate) {
    const auto& [lagrangian, method, options, monitor, work, log, loop, starts, start] = context();
    RelativeErrorEstimate& estimate = monitor.estimate_at(iterate.x);
    const Sizes& sizes = estimate.sizes_at(iterate.x, iterate.scaling.rows);
    iterate.multipliers = monitor.multipliers() * (iterate.scaling.objective / lagrangian.weight());
    if (!all_finite(iterate.multipliers) || iterate.values.violation > options.constraint_tolerance)
        iterate.multipliers.setZero();
    rescaling_.apply(sizes, estimate.objective_size(iterate.x), iterate);
    // After a stall the multipliers are poor, and only a large penalty keeps what has been reached.
    const bool holds_point = last == Outcome::stalled && options.phases.sqp == Choice::on;
    loop.restart(iterate, std::max(Parameters::penalty_factor * options.penalty.initial,
                                   holds_point ? method.sqp_penalty : 0));
    const Outcome outcome = run_with_backtracking(context(), Parameters::most_subproblems, iterate,
                                                  unsettled_steps_before_barrier(context()));
    // The barrier phase starts at the origin, and comes back to it if it fails.
    if (outcome == Outcome::unsettled) iterate.origin = iterate.x;
    was_too_slow_ = outcome == Outcome::unfinished;
    return was_too_slow_ ? Outcome::stalled : outcome;
}

}  // namespace proxlag
