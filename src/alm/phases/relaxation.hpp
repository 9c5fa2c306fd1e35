// Replaces a start that chooses no support, or no discrete values, by a rough solution of the problem without
// those terms. The stepsize is often too short to change such a choice, so the first would be the last.
#pragma once

#include "alm/phases/start.hpp"

namespace proxlag {

class RelaxationPhase final : public PhaseRunner {
public:
    RelaxationPhase(const PhaseContext& context, StartPhase& start) : PhaseRunner(context), start_(start) {}

    bool applies(Outcome last, const Iterate& iterate) override;
    Outcome run(Outcome last, Iterate& iterate) override;

private:
    struct Parameters;

    StartPhase& start_;
};

}  // namespace proxlag
