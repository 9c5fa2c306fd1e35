// LU with pivoting, for a matrix [H, J'; J, 0] or one like it that may be singular. A solve with a known
// answer tells whether it is. If so, the factor is that of the matrix plus diag(delta, -delta), and iterative
// refinement finds one of the solutions. What the known answer has lost is then a null vector.
#pragma once

#include <memory>

#include "linalg/sparse.hpp"

namespace proxlag {

class PivotedSolver {
public:
    /// `variables` is the order of H.
    PivotedSolver(const SparseMatrix& matrix, Index variables);
    PivotedSolver(const PivotedSolver&) = delete;
    PivotedSolver& operator=(const PivotedSolver&) = delete;
    ~PivotedSolver();

    [[nodiscard]] bool is_singular() const { return is_singular_; }
    /// Whether all solutions of a system agree in this entry.
    [[nodiscard]] bool determines(Index entry) const;

    enum class Side { plain, transposed };
    /// In place. False if the system has no solution.
    bool solve(Vector& x, Side side);

private:
    struct Parameters;
    class Factor;

    void equilibrate();
    bool solve_scaled(Vector& x, Side side);
    /// Returns the errors of a solve whose answer is known.
    Vector probe();

    SparseMatrix matrix_;
    Vector row_scales_, column_scales_, null_vector_;
    std::unique_ptr<Factor> factor_;
    bool is_singular_ = false;
};

}  // namespace proxlag
