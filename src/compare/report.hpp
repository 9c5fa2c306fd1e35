// Self-contained HTML pages: no script, and nothing to fetch.
#pragma once

#include "compare/tables.hpp"

namespace proxlag {

/// Scores, performance profiles, and each problem's table and convergence.
std::string comparison_report(const Comparison& comparison);

std::string run_report(const Run& run);

}  // namespace proxlag
