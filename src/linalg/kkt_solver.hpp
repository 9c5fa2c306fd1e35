// The matrix [H, J'; J, 0] of a Newton step, to whose diagonal each method adds its own terms.
#pragma once

#include "core/sparse.hpp"
#include "linalg/symmetric_solver.hpp"

namespace proxlag {

/// The methods of one solver share it, so that it is ordered once and has one factor.
class KktSolver final : public SymmetricSolver {
public:
    /// `hessian` is an upper triangle. Only the patterns are read.
    KktSolver(const SparseMatrix& hessian, const SparseMatrix& jacobian);

    void load(const SparseMatrix& hessian, const SparseMatrix& jacobian);

    [[nodiscard]] Index variables() const { return variables_; }
    [[nodiscard]] Index rows() const { return rows_; }

private:
    Index variables_, rows_;
};

}  // namespace proxlag
