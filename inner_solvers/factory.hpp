#pragma once

#include <memory>

#include "proxlag/inner_solver.hpp"

namespace proxlag {

bool takes_direction(InnerMethod method);

/// What a subproblem can tell about its curvature, from least to most.
enum class Curvature { none, products, matrices };

/// The most that these options could make use of.
Curvature wanted_curvature(const Options::Inner& options);

/// Replaces DirectionKind::automatic by the best direction that `available` allows.
Options::Inner choose_direction(Options::Inner options, Curvature available);

/// Settings for the outer loop that suit a method.
struct InnerTraits {
    Index iterations_per_subproblem;
    double first_penalty;
};
InnerTraits traits_of(const Options::Inner& options);

}  // namespace proxlag
