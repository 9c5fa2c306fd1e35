// Asks whether the rows can be met once each nonconvex term and set gives way to its hull, or is left out. A
// violation that is stationary on one branch proves nothing of the others, but one on the hull does.
#pragma once

#include "search/discrete/branch_solver.hpp"

namespace proxlag {

class HullPhase final : public PhaseRunner {
public:
    HullPhase(const PhaseContext& context, BranchSolver& branches)
        : PhaseRunner(context), branches_(branches) {}

    bool applies(Outcome last, const Iterate& iterate) override;
    Outcome run(Outcome last, Iterate& iterate) override;

private:
    BranchSolver& branches_;
};

}  // namespace proxlag
