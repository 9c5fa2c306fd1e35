#pragma once

#include "alm/local_solver.hpp"

namespace proxlag {

/// Solves for the steepest ray of a convex problem. If there is one it returns `infeasible_ray`, so
/// that the local solver goes on to look for a feasible point. It runs once in a solve.
std::optional<Outcome> find_steepest_ray(LocalSolver& local);

}  // namespace proxlag
