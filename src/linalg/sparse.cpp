#include "linalg/sparse.hpp"

#include <numeric>

#include "support/limit_poll.hpp"
#include "support/limits.hpp"
#include "support/numeric.hpp"
#include "support/text.hpp"

namespace proxlag {
namespace {

/// Reorders `items` by keys[item], keeping the order of equals.
std::vector<int> counting_sort(const std::vector<int>& items, const std::vector<int>& keys, Index key_count) {
    std::vector<int> next(key_count + 1);
    for (const int key : keys) ++next[key + 1];
    std::partial_sum(next.begin(), next.end(), next.begin());
    std::vector<int> sorted(items.size());
    for (Index k = 0; k < count(items); ++k) {
        check_limits_at(k);
        sorted[next[keys[items[k]]]++] = items[k];
    }
    return sorted;
}

constexpr int long_column = 12;

/// Such a column needs no indices.
bool is_long_and_full(const SparseMatrix& matrix, int j) {
    return matrix.rows() >= long_column &&
           matrix.outerIndexPtr()[j + 1] - matrix.outerIndexPtr()[j] == matrix.rows();
}

}  // namespace

void check_nonzeros(Index nonzeros, const char* owner) {
    if (nonzeros > limits::nonzeros)
        reject(owner, " would exceed the limit of ", limits::nonzeros, " nonzeros");
}

std::vector<int> compress(const Sparsity& pattern, Index rows, Index columns, SparseMatrix& matrix) {
    check_nonzeros(pattern.size(), "a sparse matrix");
    std::vector<int> order(pattern.size());
    std::iota(order.begin(), order.end(), 0);
    const auto precedes = [&](int a, int b) {
        return std::pair(pattern.columns[a], pattern.rows[a]) <
               std::pair(pattern.columns[b], pattern.rows[b]);
    };
    if (!std::ranges::is_sorted(order, precedes)) {
        order = counting_sort(counting_sort(order, pattern.rows, rows), pattern.columns, columns);
    }

    matrix.resize(rows, columns);
    matrix.resizeNonZeros(pattern.size());
    int* const starts = matrix.outerIndexPtr();
    std::vector<int> positions(pattern.size());
    int stored = 0;
    for (Index k = 0; k < pattern.size(); ++k) {
        check_limits_at(k);
        const int entry = order[k];
        if (k == 0 || precedes(order[k - 1], entry)) {
            matrix.innerIndexPtr()[stored++] = pattern.rows[entry];
            ++starts[pattern.columns[entry] + 1];
        }
        positions[entry] = stored - 1;
    }
    std::partial_sum(starts, starts + columns + 1, starts);
    matrix.resizeNonZeros(stored);
    entries_of(matrix).setZero();
    return positions;
}

void transposed_product(const SparseMatrix& matrix, ConstVectorRef v, VectorRef out) {
    if (matrix.nonZeros() == 0) {
        out.setZero();
        return;
    }
    const int* const starts = matrix.outerIndexPtr();
    const int* const rows = matrix.innerIndexPtr();
    const double* const entries = matrix.valuePtr();
    const double* const factors = v.data();
    for (int j = 0; j < matrix.cols(); ++j) {
        const int first = starts[j];
        const int end = starts[j + 1];
        double sum = 0;
        if (is_long_and_full(matrix, j)) {
            sum = kernels::dot(entries + first, factors, matrix.rows());
        } else if (end - first >= long_column) {
            sum = kernels::gathered_dot(entries + first, rows + first, factors, end - first);
        } else {
            for (int k = first; k < end; ++k) sum += entries[k] * factors[rows[k]];
        }
        out[j] = sum;
    }
}

void plain_product(const SparseMatrix& matrix, ConstVectorRef v, VectorRef out) {
    const int* const starts = matrix.outerIndexPtr();
    const int* const rows = matrix.innerIndexPtr();
    const double* const entries = matrix.valuePtr();
    out.setZero();
    double* const sums = out.data();
    for (int j = 0; j < v.size(); ++j) {
        const double factor = v[j];
        if (factor == 0) continue;
        if (is_long_and_full(matrix, j)) {
            kernels::add_scaled(factor, entries + starts[j], sums, matrix.rows());
        } else {
            for (int k = starts[j]; k < starts[j + 1]; ++k) sums[rows[k]] += factor * entries[k];
        }
    }
}

void symmetric_product(const SparseMatrix& triangle, ConstVectorRef v, VectorRef out) {
    const int* const starts = triangle.outerIndexPtr();
    const int* const rows = triangle.innerIndexPtr();
    const double* const entries = triangle.valuePtr();
    out.setZero();
    for (int j = 0; j < triangle.cols(); ++j) {
        const double v_j = v[j];
        if (j >= 16 && starts[j + 1] - starts[j] == j + 1 && rows[starts[j + 1] - 1] == j) {
            // A full column needs no indices.
            out[j] += kernels::dot(entries + starts[j], v.data(), j + 1);
            if (v_j != 0) kernels::add_scaled(v_j, entries + starts[j], out.data(), j);
            continue;
        }
        double sum = 0;
        for (int k = starts[j]; k < starts[j + 1]; ++k) {
            const int i = rows[k];
            sum += entries[k] * v[i];
            if (i != j) out[i] += entries[k] * v_j;
        }
        out[j] += sum;
    }
}

PatternMatrix::PatternMatrix(const Sparsity& pattern, Index rows, Index columns)
    : positions_(compress(pattern, rows, columns, matrix_)) {
    if (matrix_.nonZeros() == pattern.size() && std::ranges::is_sorted(positions_)) positions_ = {};
    incoming_.resize(count(positions_));
}

void PatternMatrix::store_incoming() {
    double* const entries = matrix_.valuePtr();
    if (incoming_.size() == matrix_.nonZeros()) {
        for (Index k = 0; k < incoming_.size(); ++k) entries[positions_[k]] = incoming_[k];
        return;
    }
    entries_of(matrix_).setZero();
    for (Index k = 0; k < incoming_.size(); ++k) entries[positions_[k]] += incoming_[k];
}

}  // namespace proxlag
