#pragma once

#include <memory>

#include "proxlag/inner_solver.hpp"

namespace proxlag {

bool takes_direction(InnerMethod method);

/// Whether it is worth finding out if the problem allows Newton directions.
bool could_use_newton(const Options::Inner& options);

/// Settings for the outer loop that suit a method.
struct InnerTraits {
    Index iterations_per_subproblem;
    double first_penalty;
};
InnerTraits traits_of(const Options::Inner& options);

}  // namespace proxlag
