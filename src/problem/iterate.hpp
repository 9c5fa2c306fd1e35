#pragma once

#include "problem/scaling.hpp"
#include "proxlag/inner_solver.hpp"

namespace proxlag {

/// f + g and the largest distance of a row from D, in the user's units.
struct PointValues {
    double objective = infinity;
    double violation = infinity;
};

/// The state of the augmented Lagrangian method, which phases hand to one another. Points are in the
/// solver's units.
struct Iterate {
    explicit Iterate(const Problem& problem)
        : x(problem.variable_count()),
          multipliers(problem.constraint_count()),
          penalties(multipliers.size()),
          scaling(problem),
          row_violations(multipliers.size()),
          previous_row_violations(multipliers.size()),
          previous_x(x.size()),
          origin(x.size()) {}

    Vector x;
    /// The safeguarded multipliers of the user's rows. They carry the objective's scale.
    Vector multipliers;
    /// Of the scaled rows.
    Vector penalties;
    Scaling scaling;
    /// The next subproblem's tolerance, and what it inherits from the last.
    InnerRequest request;

    PointValues values;
    /// The scaled |c - s|, at x and one subproblem earlier.
    Vector row_violations, previous_row_violations;
    /// How the subproblem that led to x ended, and where it began.
    InnerResult inner;
    Vector previous_x;
    /// Where the present attempt began.
    Vector origin;
};

}  // namespace proxlag
