// The augmented Lagrangian method itself, from wherever another phase has left the iterate.
#pragma once

#include "alm/phases/barrier_choice.hpp"

namespace proxlag {

class MainPhase final : public PhaseRunner {
public:
    using PhaseRunner::PhaseRunner;

    Outcome run(Outcome last, Iterate& iterate) override {
        const WorkCounter& work = context().work;
        if (const Index steps = first_order_steps_before_barrier(context()); steps != Plan::no_limit) {
            const Outcome outcome =
                context().loop.run({.subproblems = 1, .iterations_per_subproblem = steps}, iterate);
            return outcome == Outcome::unfinished && iterate.inner.status != InnerStatus::converged
                       ? Outcome::unsettled
                       : outcome;
        }
        Plan plan;
        if (context().options.phases.retry && context().options.scaling && work.runs_of(Phase::retry) == 0)
            plan.subproblems = subproblems_before_retry - work.subproblems();
        // The barrier phase has declined if this follows an unsettled active set.
        if (last != Outcome::unsettled) plan.unsettled_steps = unsettled_steps_before_barrier(context());
        const Outcome outcome = context().loop.run(plan, iterate);
        return outcome == Outcome::unfinished ? Outcome::stalled : outcome;
    }

private:
    /// Half of the default limit, so that the retry gets as many.
    static constexpr Index subproblems_before_retry = 200;
};

}  // namespace proxlag
