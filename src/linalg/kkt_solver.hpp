// The matrix [H, J'; J, 0] of a Newton step, to whose diagonal each method adds its own terms.
#pragma once

#include "linalg/sparse.hpp"
#include "linalg/symmetric_solver.hpp"

namespace proxlag {

/// The methods of one solver share it, so that it is ordered once and has one factor.
class KktSolver final : public SymmetricSolver {
public:
    /// More variables after H's and more rows after J's, with their entries' places in the whole matrix.
    struct Border {
        Index variables = 0, rows = 0;
        Sparsity pattern{};
    };

    /// `hessian` is an upper triangle. Only the patterns are read.
    KktSolver(const SparseMatrix& hessian, const SparseMatrix& jacobian)
        : KktSolver(hessian, jacobian, Border()) {}
    KktSolver(const SparseMatrix& hessian, const SparseMatrix& jacobian, const Border& border);

    void load(const SparseMatrix& hessian, const SparseMatrix& jacobian);
    /// Sets the border's entries from number `first` on.
    void load_border(Index first, ConstVectorRef entries) { set_entries(first_of_border_ + first, entries); }

    [[nodiscard]] Index variables() const { return variables_; }
    [[nodiscard]] Index rows() const { return rows_; }

private:
    Index variables_, rows_, first_of_border_;
};

}  // namespace proxlag
