#include "linalg/kkt_solver.hpp"

namespace proxlag {
namespace {

Sparsity kkt_pattern(const SparseMatrix& hessian, const SparseMatrix& jacobian) {
    const auto n = static_cast<int>(jacobian.cols());
    Sparsity pattern;
    for (std::vector<int>* indices : {&pattern.rows, &pattern.columns})
        indices->reserve(hessian.nonZeros() + jacobian.nonZeros());
    for (const SparseMatrix* matrix : {&hessian, &jacobian}) {
        const int offset = matrix == &jacobian ? n : 0;
        for (int j = 0; j < n; ++j) {
            for (SparseMatrix::InnerIterator entry(*matrix, j); entry; ++entry) {
                pattern.rows.push_back(offset + entry.index());
                pattern.columns.push_back(j);
            }
        }
    }
    return pattern;
}

}  // namespace

// Without rows, conjugate gradients mostly take the place of a costly factor.
KktSolver::KktSolver(const SparseMatrix& hessian, const SparseMatrix& jacobian)
    : SymmetricSolver(kkt_pattern(hessian, jacobian), jacobian.cols() + jacobian.rows(),
                      jacobian.rows() > 0 ? Ordering::dissection_if_cheaper : Ordering::minimum_degree),
      variables_(jacobian.cols()),
      rows_(jacobian.rows()) {}

void KktSolver::load(const SparseMatrix& hessian, const SparseMatrix& jacobian) {
    set_entries(0, entries_of(hessian));
    set_entries(hessian.nonZeros(), entries_of(jacobian));
}

}  // namespace proxlag
