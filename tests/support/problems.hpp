// Problems whose answers are known without the solver.
#pragma once

#include "support/helpers.hpp"

namespace proxlag::test {

/// Hock and Schittkowski's problem 71. With `second_order` it has a Jacobian and a Hessian.
Functions hs71_functions(bool second_order);
FunctionProblem hs71(const Functions& functions);
inline constexpr double hs71_optimum = 17.0140173;

/// x'Qx / 2 + q'x with rows Ax, and all derivatives.
FunctionProblem quadratic_program(const Matrix& hessian, const Vector& slope, const Matrix& rows);

/// A strictly convex program, with bounds and rows of every kind, built around a chosen KKT point.
struct Planted {
    Matrix hessian, rows;
    Vector slope, x, y, bound_multipliers;
    Vector lower, upper, row_lower, row_upper;

    Planted(Random& random, Index variables, Index constraints);
    [[nodiscard]] FunctionProblem problem() const;
};

/// The largest violation of the KKT conditions, from the problem's functions alone.
double kkt_error(Problem& problem, const Result& result);

}  // namespace proxlag::test
