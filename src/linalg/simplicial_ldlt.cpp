#include "linalg/simplicial_ldlt.hpp"

#include "support/limit_poll.hpp"

namespace proxlag {

void SimplicialLdlt::reserve(const UpperColumns& matrix, const EliminationTree& tree) {
    starts_.resize(matrix.size + 1);
    row_starts_.resize(matrix.size + 1);
    ends_.resize(matrix.size);
    visited_.resize(matrix.size);
    stack_.resize(matrix.size);
    inverse_pivots_.resize(matrix.size);
    work_.resize(matrix.size);
    rows_.reserve(tree.entries);
    columns_.reserve(tree.entries);
    entries_.reserve(tree.entries);
}

void SimplicialLdlt::analyse(const UpperColumns& matrix, const EliminationTree& tree) {
    size_ = matrix.size;
    for (int k = 0; k < size_; ++k) starts_[k + 1] = starts_[k] + tree.below[k];
    listed_rows_ = 0;
    rows_.resize(tree.entries);
    columns_.resize(tree.entries);
    entries_.resize(tree.entries);
}

inline void SimplicialLdlt::list_row(const UpperColumns& matrix, const EliminationTree& tree, int k) {
    int* const stack = stack_.data();
    int* const visited = visited_.data();
    int top = size_;
    visited[k] = k;
    for (int p = matrix.starts[k]; p < matrix.starts[k + 1]; ++p) {
        int length = 0;
        for (int i = matrix.rows[p]; visited[i] != k; i = tree.parent[i]) {
            stack[length++] = i;
            visited[i] = k;
        }
        while (length > 0) stack[--top] = stack[--length];
    }
    std::int64_t end = row_starts_[k];
    while (top < size_) columns_[end++] = stack[top++];
    row_starts_[++listed_rows_] = end;
}

bool SimplicialLdlt::factor(const UpperColumns& matrix, const EliminationTree& tree, int negatives) {
    double* const work = work_.data();
    double* const entries = entries_.data();
    int* const rows = rows_.data();
    LimitPoll poll;
    for (int k = 0; k < size_; ++k) {
        if (k == listed_rows_) list_row(matrix, tree, k);
        poll.after(row_starts_[k + 1] - row_starts_[k]);
        ends_[k] = starts_[k];
        for (int p = matrix.starts[k]; p < matrix.starts[k + 1]; ++p)
            work[matrix.rows[p]] = matrix.entries[p];
        double pivot = matrix.diagonal[k];
        for (std::int64_t q = row_starts_[k], last = row_starts_[k + 1]; q < last; ++q) {
            const int i = columns_[q];
            const double scaled = work[i];
            const double entry = scaled * inverse_pivots_[i];
            work[i] = 0;
            const std::int64_t end = ends_[i]++;
            for (std::int64_t p = starts_[i]; p < end; ++p) work[rows[p]] -= entries[p] * scaled;
            rows[end] = k;
            entries[end] = entry;
            pivot -= entry * scaled;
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
