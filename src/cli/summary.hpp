#pragma once

#include <string>

#include "proxlag/problem.hpp"
#include "proxlag/result.hpp"

namespace proxlag::cli {

/// The few lines that end a solve: status, objective, residuals, work, and the first variables.
std::string summary(const Problem& problem, const Result& result);

/// The first values of the first groups, a line for each.
std::string group_lines(const std::vector<Problem::Group>& groups, const Vector& values);

}  // namespace proxlag::cli
