// When the barrier phase is worth its factorisations, judged from the problem's structure.
#pragma once

#include "alm/phases/phase.hpp"

namespace proxlag {

bool barrier_goes_first(const PhaseContext& context);
/// How many Newton steps may leave their active set unsettled before the phase takes over.
Index unsettled_steps_before_barrier(const PhaseContext& context);
/// How many steps a problem without Newton directions gets before it does.
Index first_order_steps_before_barrier(const PhaseContext& context);
/// For the multiplications of a factorisation.
bool barrier_can_afford(const PhaseContext& context, double work);

}  // namespace proxlag
