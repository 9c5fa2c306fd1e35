// The strategies that go back to the start, and solve from there in another way.
#pragma once

#include "alm/local_solver.hpp"

namespace proxlag {

/// Whether the start chooses no support, or no discrete values, of a separable term.
bool has_unchosen_start(LocalSolver& local);
/// Replaces such a start by a rough solution of the problem without those terms. The stepsize is often too
/// short to change a choice, so the first would be the last. It serves terms that have no discrete form.
void relax_start(LocalSolver& local, bool rounds_at_random);

/// After a failure, solves again from the start with the other choice of units for the variables.
Outcome prepare_retry(LocalSolver& local);

/// Solves a small nonconvex model once more from a small penalty. The objective then leads and the
/// constraints follow, at times to a lower minimum. That is too rare to be worth more than a few
/// milliseconds, so callbacks, which may take any time, are spared it. `scratch` is overwritten.
bool second_path_is_of_use(const LocalSolver& local);
void follow_second_path(LocalSolver& local, Vector& scratch);

}  // namespace proxlag
