#include "alm/phases/backtracking.hpp"

#include "core/numeric.hpp"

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

}  // namespace proxlag
