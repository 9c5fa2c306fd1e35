#pragma once

#include <string>

#include "proxlag/problem.hpp"
#include "proxlag/result.hpp"

namespace proxlag::cli {

/// The few lines that end a solve: status, objective, residuals, work, and the first variables.
std::string summary(const Problem& problem, const Result& result);

}  // namespace proxlag::cli
