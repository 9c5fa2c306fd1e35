// The augmented Lagrangian method itself, from wherever another phase has left the iterate.
#pragma once

#include "alm/phases/barrier.hpp"

namespace proxlag {

class MainPhase final : public PhaseRunner {
public:
    using PhaseRunner::PhaseRunner;

    Outcome run(Outcome /*last*/, Iterate& iterate) override {
        const WorkCounter& work = context().work;
        Plan plan;
        if (context().options.phases.retry && context().options.scaling && work.runs_of(Phase::retry) == 0)
            plan.subproblems = subproblems_before_retry - work.subproblems();
        plan.unsettled_steps = unsettled_steps_before_barrier(context());
        const Outcome outcome = context().loop.run(plan, iterate);
        return outcome == Outcome::unfinished ? Outcome::stalled : outcome;
    }

private:
    /// Half of the default limit, so that the retry gets as many.
    static constexpr Index subproblems_before_retry = 200;
};

}  // namespace proxlag
