// Tolerances that may be out of reach, as with Ipopt's acceptable level. The problem is first solved to
// `acceptable_tolerance`, and that solution is then polished within a budget. Asked for at once, a tolerance
// below round-off would send the solve through every phase of rescue.
#pragma once

#include "search/form_search.hpp"

namespace proxlag {

/// The options' tolerances, or the acceptable one where that is larger.
Goal acceptable_goal(const Options& options);

/// Whether the result is solved, but only within the acceptable tolerance.
bool is_only_acceptable(const Result& result, const Options& options);

/// Tries to bring such a result within the options' own tolerances. `start` is overwritten.
void polish(FormSearch& search, Resources& resources, Start& start, Result& result);

}  // namespace proxlag
