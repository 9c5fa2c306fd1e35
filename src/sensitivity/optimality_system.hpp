#pragma once

#include "linalg/pivoted_solver.hpp"
#include "sensitivity/faces.hpp"

namespace proxlag {

/// The matrix A + B K of faces.hpp. Only its unknown rows and columns are factored, at the first solve.
class OptimalitySystem {
public:
    OptimalitySystem(const Faces& faces, const SparseMatrix& kkt_rows);

    /// Each throws InputError if the system is singular and has no solution.
    Vector solve(const Vector& right);
    Vector solve_transposed(const Vector& right);
    /// Whether all solutions agree in this entry.
    bool determines(Index entry);

    /// The dimension of the space in which x can move, where a term's curvature makes a direction count less.
    double degrees_of_freedom();

private:
    PivotedSolver& solver();
    void solve_unknown(Vector& values, PivotedSolver::Side side);

    const Faces& faces_;
    std::vector<Index> unknown_;
    /// Each entry's place among those, or -1.
    std::vector<Index> places_;
    Index unknown_variables_ = 0;
    /// B K; and the unknown rows of the whole matrix, in the unknown columns and in the others.
    SparseMatrix weighted_rows_, square_, coupling_;
    std::optional<PivotedSolver> solver_;
};

}  // namespace proxlag
