// Replaces a start that chooses no support, or no discrete values, by a rough solution of the problem without
// those terms. The stepsize is often too short to change such a choice, so the first would be the last.
// It serves where continuation cannot: for a user's own terms, and under a user's own parts.
#pragma once

#include "alm/phases/start.hpp"
#include "search/discrete/branch_solver.hpp"

namespace proxlag {

class RelaxationPhase final : public PhaseRunner {
public:
    RelaxationPhase(const PhaseContext& context, StartPhase& start, const BranchSolver& branches)
        : PhaseRunner(context), start_(start), branches_(branches) {}

    bool applies(Outcome last, const Iterate& iterate) override;
    Outcome run(Outcome last, Iterate& iterate) override;

private:
    struct Parameters;

    StartPhase& start_;
    const BranchSolver& branches_;
};

}  // namespace proxlag
