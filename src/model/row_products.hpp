// Products of sparse matrices whose patterns are fixed while their entries change.
#pragma once

#include <limits>
#include <span>
#include <vector>

#include "proxlag/types.hpp"
#include "support/limit_poll.hpp"

namespace proxlag::model {

/// A sparse matrix by rows, with the columns of each row in order.
struct SparseRows {
    std::vector<int> starts{0};
    std::vector<int> columns;
    std::vector<double> entries;

    [[nodiscard]] int row_count() const { return static_cast<int>(starts.size()) - 1; }
    void end_row() { starts.push_back(static_cast<int>(columns.size())); }
    /// The pattern of the rows from `first_row` on, which becomes row 0.
    [[nodiscard]] Sparsity pattern(int first_row = 0) const;
};

/// A sparse matrix by rows whose entries live in another array. A row may repeat a column.
struct IndirectRows {
    IndirectRows() = default;
    /// Entry k of the pattern is at sources[k].
    IndirectRows(const Sparsity& pattern, const std::vector<const double*>& sources, Index row_count);

    std::vector<int> starts, columns;
    std::vector<const double*> entries;
};

/// What building and evaluating a derivative matrix may cost.
struct SizeLimit {
    double entries = infinity, multiplications = infinity;

    [[nodiscard]] bool is_spent() const { return entries < 0 || multiplications < 0; }
};

/// Forms rows of left * right one at a time, so `right` may be the result's own earlier rows.
class RowMultiplier {
public:
    explicit RowMultiplier(Index column_count) : marks_(column_count, -1), sums_(column_count) {}

    static constexpr int all_columns = std::numeric_limits<int>::max();

    /// Appends the pattern of row i, up to `last_column`, to `result` and charges it to the limit.
    void append_pattern(const IndirectRows& left, int i, const SparseRows& right, int last_column,
                        SparseRows& result, SizeLimit& size_limit);
    void compute(const IndirectRows& left, int i, const SparseRows& right, SparseRows& result);

private:
    void sort_marked(std::span<int> columns) const;

    std::vector<int> marks_;
    int mark_ = 0;
    std::vector<double> sums_;
    LimitPoll poll_;
};

}  // namespace proxlag::model
