// For the phases that take steps of their own, where the others run the outer loop.
#pragma once

#include "alm/phases/phase.hpp"

namespace proxlag {

/// Shows a step to the monitor, which counts and logs it, keeps it if it is the best, and may end the phase.
std::optional<Outcome> report_own_step(const PhaseContext& context, const InnerIterate& step,
                                       ConstVectorRef multipliers, Iterate& iterate);

struct SubproblemEnd {
    VectorView x;
    double residual, penalty, tolerance;
};
/// Writes the log's row for a subproblem.
void log_own_steps(const PhaseContext& context, const SubproblemEnd& end, std::optional<Outcome> outcome,
                   Iterate& iterate);

double scaled_violation(const PhaseContext& context, const Iterate& iterate);

/// Whether x is so large that it must be on its way along a ray, which only the outer loop can prove.
bool is_divergent(ConstVectorRef x);

/// Leaves the iterate as the phase found it, for the next one.
Outcome return_to_start(const PhaseContext& context, Iterate& iterate);

}  // namespace proxlag
