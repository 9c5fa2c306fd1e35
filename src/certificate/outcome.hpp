#pragma once

namespace proxlag {

/// Why the outer loop or a phase returned. It says nothing yet of the solve's status: the caller decides
/// what follows, and the termination monitor reads only the last.
enum class Outcome {
    /// The iterate is defined and scaled, and no subproblem has been solved from it.
    prepared,
    /// The loop can go on from the iterate.
    unfinished,
    /// The iterate is certified.
    converged,
    /// It meets the tolerances as stated, but not relative to the problem's own sizes.
    inaccurate,
    /// The subproblem led away from the constraints.
    diverged,
    /// Active-set steps cycle, or first-order steps are slow.
    unsettled,
    /// Steps by products have used up what a factor would have cost.
    costly,
    /// Large penalties no longer lower the violation.
    violation_stalled,
    /// The violation is stationary, and not zero.
    infeasible_stationary,
    /// Multipliers prove that the rows cannot be met.
    infeasible,
    /// The iterates are leaving, along no ray that has shown yet.
    drifting,
    /// A warm start has cost more than a cold one did.
    slower_than_cold,
    /// The objective falls without end along a feasible ray.
    ray,
    /// The same, on a ray that only keeps the violation as it is.
    infeasible_ray,
    /// No step makes progress.
    stalled,
    /// Nor will any, since the functions are noisy or have kinks that the solver cannot see into.
    noise_floor,
    /// A function is undefined at the start and all around it.
    undefined,
    iteration_limit,
    time_limit,
    interrupted
};

/// Whether the method has given up, as opposed to reaching a verdict or a limit.
inline bool is_failure(Outcome outcome) {
    return outcome == Outcome::inaccurate || outcome == Outcome::stalled ||
           outcome == Outcome::violation_stalled || outcome == Outcome::infeasible_stationary;
}

}  // namespace proxlag
