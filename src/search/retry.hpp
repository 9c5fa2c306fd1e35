// After a failure, solves again from the start with the other choice of units for the variables.
#pragma once

#include "alm/phases/start.hpp"

namespace proxlag {

class RetryPhase final : public PhaseRunner {
public:
    RetryPhase(const PhaseContext& context, StartPhase& start) : PhaseRunner(context), start_(start) {}

    bool applies(Outcome /*last*/, const Iterate& /*iterate*/) override {
        return context().options.scaling && context().work.allows_subproblem();
    }

    Outcome run(Outcome /*last*/, Iterate& iterate) override {
        using Units = StartPhase::Units;
        context().start.is_warm = false;
        context().start.multipliers.setZero();
        const Outcome outcome =
            start_.prepare(iterate, start_.is_equilibrated() ? Units::users : Units::equilibrated,
                           penalty_factor * context().options.penalty.initial);
        return outcome == Outcome::prepared ? context().loop.run({}, iterate) : Outcome::stalled;
    }

private:
    /// A larger penalty keeps the objective from leading to the same place.
    static constexpr double penalty_factor = 100;

    StartPhase& start_;
};

}  // namespace proxlag
