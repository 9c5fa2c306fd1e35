#include "linalg/simplicial_ldlt.hpp"

namespace proxlag {

void SimplicialLdlt::reserve(const UpperColumns& matrix, const EliminationTree& tree) {
    starts_.resize(matrix.size + 1);
    ends_.resize(matrix.size);
    visited_.resize(matrix.size);
    stack_.resize(matrix.size);
    inverse_pivots_.resize(matrix.size);
    work_.resize(matrix.size);
    rows_.reserve(tree.entries);
    entries_.reserve(tree.entries);
}

void SimplicialLdlt::analyse(const UpperColumns& matrix, const EliminationTree& tree) {
    size_ = matrix.size;
    for (int k = 0; k < size_; ++k) starts_[k + 1] = starts_[k] + tree.below[k];
    rows_.resize(tree.entries);
    entries_.resize(tree.entries);
}

inline int SimplicialLdlt::spread_column(const UpperColumns& matrix, const EliminationTree& tree, int k) {
    int top = size_;
    visited_[k] = k;
    for (int p = matrix.starts[k]; p < matrix.starts[k + 1]; ++p) {
        int i = matrix.rows[p];
        work_[i] = matrix.entries[p];
        int length = 0;
        for (; visited_[i] != k; i = tree.parent[i]) {
            stack_[length++] = i;
            visited_[i] = k;
        }
        while (length > 0) stack_[--top] = stack_[--length];
    }
    return top;
}

bool SimplicialLdlt::factor(const UpperColumns& matrix, const EliminationTree& tree, int negatives) {
    double* const work = work_.data();
    double* const entries = entries_.data();
    int* const rows = rows_.data();
    for (int k = 0; k < size_; ++k) {
        ends_[k] = starts_[k];
        double pivot = matrix.diagonal[k];
        for (int top = spread_column(matrix, tree, k); top < size_; ++top) {
            const int i = stack_[top];
            const double scaled = work[i];
            work[i] = 0;
            const std::int64_t end = ends_[i]++;
            for (std::int64_t p = starts_[i]; p < end; ++p) work[rows[p]] -= entries[p] * scaled;
            rows[end] = k;
            entries[end] = scaled * inverse_pivots_[i];
            pivot -= entries[end] * scaled;
        }
        if (!admits_pivot(pivot, negatives)) return false;
        inverse_pivots_[k] = 1 / pivot;
    }
    return negatives == 0;
}

void SimplicialLdlt::solve_in_place(double* x) {
    const double* const entries = entries_.data();
    const int* const rows = rows_.data();
    for (int j = 0; j < size_; ++j) {
        const double x_j = x[j];
        for (std::int64_t p = starts_[j]; p < starts_[j + 1]; ++p) x[rows[p]] -= entries[p] * x_j;
    }
    for (int j = size_ - 1; j >= 0; --j) {
        double x_j = x[j] * inverse_pivots_[j];
        for (std::int64_t p = starts_[j]; p < starts_[j + 1]; ++p) x_j -= entries[p] * x[rows[p]];
        x[j] = x_j;
    }
}

}  // namespace proxlag
