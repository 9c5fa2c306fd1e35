// Self-contained HTML pages: no script, and nothing to fetch.
#pragma once

#include "compare/tables.hpp"

namespace proxlag {

/// Scores, performance profiles, and each problem's table and convergence.
std::string comparison_report(const Comparison& comparison);

/// `more` is HTML for the end of the page.
std::string run_report(const Run& run, const std::string& more);

}  // namespace proxlag
