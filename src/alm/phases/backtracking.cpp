#include "alm/phases/backtracking.hpp"

#include "support/numeric.hpp"

namespace proxlag {

Outcome BacktrackingPhase::run(Outcome /*last*/, Iterate& iterate) {
    // The policy is to see a subproblem that made no progress, even where c was undefined at its end.
    if (!all_finite(iterate.row_violations)) iterate.row_violations.setOnes();
    iterate.row_violations = iterate.row_violations.cwiseMax(iterate.previous_row_violations);
    // Under the same penalties the same would happen again.
    if (!context().loop.update_penalties(iterate)) return Outcome::unfinished;
    iterate.x = iterate.previous_x;
    iterate.row_violations = iterate.previous_row_violations;
    iterate.request.keep_memory = false;
    context().lagrangian.forget_estimate();
    return Outcome::unfinished;
}

Outcome run_with_backtracking(const PhaseContext& context, Index subproblems, Iterate& iterate,
                              Index unsettled_steps) {
    Outcome outcome = Outcome::unfinished;
    for (Index k = 0; k < subproblems && outcome == Outcome::unfinished; ++k) {
        outcome = context.loop.run({.subproblems = 1, .unsettled_steps = unsettled_steps}, iterate);
        if (outcome == Outcome::diverged) outcome = BacktrackingPhase(context).run(outcome, iterate);
    }
    return outcome;
}

}  // namespace proxlag
