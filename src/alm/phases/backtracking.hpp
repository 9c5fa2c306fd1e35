// Rejects a subproblem that led away from the constraints, as one does whose objective falls faster than the
// penalty rises, and goes back to its start with larger penalties.
#pragma once

#include "alm/phases/phase.hpp"

namespace proxlag {

class BacktrackingPhase final : public PhaseRunner {
public:
    using PhaseRunner::PhaseRunner;

    Outcome run(Outcome last, Iterate& iterate) override;
};

/// For a phase that must not hand over to the driver: so many subproblems, with backtracking among them.
Outcome run_with_backtracking(const PhaseContext& context, Index subproblems, Iterate& iterate,
                              Index unsettled_steps = Plan::no_limit);

}  // namespace proxlag
