// Goes on from a point that is inaccurate, or at which the loop stalled, in units that suit that point.
// The start says little of the sizes at a solution.
#pragma once

#include "alm/phases/phase.hpp"
#include "alm/units/rescaling.hpp"

namespace proxlag {

class RefinementPhase final : public PhaseRunner {
public:
    explicit RefinementPhase(const PhaseContext& context)
        : PhaseRunner(context), rescaling_(context.lagrangian) {}

    bool applies(Outcome last, const Iterate& iterate) override;
    Outcome run(Outcome last, Iterate& iterate) override;

private:
    struct Parameters;

    Rescaling rescaling_;
    bool was_too_slow_ = false;
};

}  // namespace proxlag
