#include "linalg/kkt_solver.hpp"

namespace proxlag {
namespace {

Sparsity kkt_pattern(const SparseMatrix& hessian, const SparseMatrix& jacobian,
                     const KktSolver::Border& border) {
    const auto n = static_cast<int>(jacobian.cols());
    Sparsity pattern;
    for (std::vector<int>* indices : {&pattern.rows, &pattern.columns})
        indices->reserve(hessian.nonZeros() + jacobian.nonZeros() + border.pattern.size());
    for (const SparseMatrix* matrix : {&hessian, &jacobian}) {
        const int offset = matrix == &jacobian ? n + static_cast<int>(border.variables) : 0;
        for (int j = 0; j < n; ++j) {
            for (SparseMatrix::InnerIterator entry(*matrix, j); entry; ++entry) {
                pattern.rows.push_back(offset + entry.index());
                pattern.columns.push_back(j);
            }
        }
    }
    pattern.rows.insert(pattern.rows.end(), border.pattern.rows.begin(), border.pattern.rows.end());
    pattern.columns.insert(pattern.columns.end(), border.pattern.columns.begin(),
                           border.pattern.columns.end());
    return pattern;
}

}  // namespace

// Without rows, conjugate gradients mostly take the place of a costly factor.
KktSolver::KktSolver(const SparseMatrix& hessian, const SparseMatrix& jacobian, const Border& border)
    : SymmetricSolver(
          kkt_pattern(hessian, jacobian, border),
          jacobian.cols() + border.variables + jacobian.rows() + border.rows,
          jacobian.rows() + border.rows > 0 ? Ordering::dissection_if_cheaper : Ordering::minimum_degree),
      variables_(jacobian.cols() + border.variables),
      rows_(jacobian.rows() + border.rows),
      first_of_border_(hessian.nonZeros() + jacobian.nonZeros()) {}

void KktSolver::load(const SparseMatrix& hessian, const SparseMatrix& jacobian) {
    set_entries(0, entries_of(hessian));
    set_entries(hessian.nonZeros(), entries_of(jacobian));
}

}  // namespace proxlag
