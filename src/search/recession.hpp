#pragma once

#include "alm/local_solver.hpp"

namespace proxlag {

/// Solves for the steepest ray of a convex problem, once in a solve. If there is one, the outcome is `ray`,
/// or `infeasible_ray` if a feasible point has yet to be found.
std::optional<Outcome> find_steepest_ray(LocalSolver& local);

}  // namespace proxlag
