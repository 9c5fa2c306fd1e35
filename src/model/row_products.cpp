#include "model/row_products.hpp"

#include <algorithm>
#include <numeric>

namespace proxlag::model {

Sparsity SparseRows::pattern(int first_row) const {
    Sparsity result{{}, {columns.begin() + starts[first_row], columns.end()}};
    result.rows.reserve(result.columns.size());
    for (int i = first_row; i < row_count(); ++i)
        result.rows.resize(starts[i + 1] - starts[first_row], i - first_row);
    return result;
}

IndirectRows::IndirectRows(const Sparsity& pattern, const std::vector<const double*>& sources,
                           Index row_count)
    : starts(row_count + 1), columns(pattern.size()), entries(pattern.size()) {
    for (const int row : pattern.rows) ++starts[row + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<int> next = starts;
    for (Index k = 0; k < pattern.size(); ++k) {
        const int position = next[pattern.rows[k]]++;
        columns[position] = pattern.columns[k];
        entries[position] = sources[k];
    }
}

void RowMultiplier::append_pattern(const IndirectRows& left, int i, const SparseRows& right, int last_column,
                                   SparseRows& result, SizeLimit& size_limit) {
    const int first = result.starts.back();
    ++mark_;
    for (int p = left.starts[i]; p < left.starts[i + 1]; ++p) {
        const int k = left.columns[p];
        int q = right.starts[k];
        for (; q < right.starts[k + 1] && right.columns[q] <= last_column; ++q) {
            const int column = right.columns[q];
            if (marks_[column] != mark_) result.columns.push_back(column);
            marks_[column] = mark_;
        }
        size_limit.multiplications -= q - right.starts[k];
        poll_.after(q - right.starts[k] + 1);
    }
    sort_marked(std::span(result.columns).subspan(first));
    result.end_row();
    size_limit.entries -= result.starts.back() - first;
}

void RowMultiplier::sort_marked(std::span<int> columns) const {
    if (std::ranges::is_sorted(columns)) return;
    const auto [lowest, highest] = std::ranges::minmax(columns);
    if (highest - lowest > 8 * std::ssize(columns)) return std::sort(columns.begin(), columns.end());
    // A row this full is quicker to read off the marks.
    auto next = columns.begin();
    for (int column = lowest; column <= highest; ++column) {
        *next = column;
        next += marks_[column] == mark_ ? 1 : 0;
    }
}

void RowMultiplier::compute(const IndirectRows& left, int i, const SparseRows& right, SparseRows& result) {
    if (result.starts[i] == result.starts[i + 1]) return;
    const int last_column = result.columns[result.starts[i + 1] - 1];
    poll_.after(Index{left.starts[i + 1] - left.starts[i]} * (result.starts[i + 1] - result.starts[i]));
    double* const sums = sums_.data();
    for (int p = left.starts[i]; p < left.starts[i + 1]; ++p) {
        const double factor = *left.entries[p];
        if (factor == 0) continue;
        const int end = right.starts[left.columns[p] + 1];
        for (int q = right.starts[left.columns[p]]; q < end && right.columns[q] <= last_column; ++q) {
            sums[right.columns[q]] += factor * right.entries[q];
        }
    }
    for (int q = result.starts[i]; q < result.starts[i + 1]; ++q) {
        result.entries[q] = sums[result.columns[q]];
        sums[result.columns[q]] = 0;
    }
}

}  // namespace proxlag::model
