#include "linalg/block_triangular.hpp"

#include <algorithm>

#include "support/limit_poll.hpp"

namespace proxlag {
namespace {

/// A column on the path of a depth-first search, and its next entry.
struct Visit {
    int column, next;
};

/// Tarjan's method. Column j leads to the columns that are matched with its rows.
class StrongComponents {
public:
    StrongComponents(const SparseMatrix& square, const std::vector<int>& rows)
        : starts_(square.outerIndexPtr()),
          entries_(square.innerIndexPtr()),
          columns_(rows.size()),
          number_(rows.size(), -1),
          lowest_(rows.size()),
          component_(rows.size(), -1) {
        for (int j = 0; j < square.cols(); ++j) columns_[rows[j]] = j;
        for (int j = 0; j < square.cols(); ++j) {
            if (number_[j] < 0) search_from(j);
        }
    }

    /// The longest chain of components that leads to each column's.
    [[nodiscard]] std::vector<int> levels() const {
        std::vector<int> of_components(component_.size(), 0);
        std::vector<int> of_columns(component_.size());
        for (auto j = finished_.rbegin(); j != finished_.rend(); ++j) {
            of_columns[*j] = of_components[component_[*j]];
            for (int p = starts_[*j]; p < starts_[*j + 1]; ++p) {
                const int next = component_[columns_[entries_[p]]];
                if (next != component_[*j])
                    of_components[next] = std::max(of_components[next], of_columns[*j] + 1);
            }
        }
        return of_columns;
    }

private:
    void enter(int column) {
        check_limits_at(count_);
        number_[column] = lowest_[column] = count_++;
        open_.push_back(column);
        path_.push_back({column, starts_[column]});
    }

    void search_from(int root) {
        for (enter(root); !path_.empty();) {
            const int j = path_.back().column;
            if (path_.back().next < starts_[j + 1]) {
                const int next = columns_[entries_[path_.back().next++]];
                if (number_[next] < 0) {
                    enter(next);
                } else if (component_[next] < 0) {
                    lowest_[j] = std::min(lowest_[j], number_[next]);
                }
                continue;
            }
            path_.pop_back();
            if (!path_.empty())
                lowest_[path_.back().column] = std::min(lowest_[path_.back().column], lowest_[j]);
            for (; lowest_[j] == number_[j] && component_[j] < 0; open_.pop_back()) {
                component_[open_.back()] = j;
                finished_.push_back(open_.back());
            }
        }
    }

    const int *starts_, *entries_;
    std::vector<int> columns_, number_, lowest_, component_, open_;
    /// A component comes after all those that it leads to.
    std::vector<int> finished_;
    std::vector<Visit> path_;
    int count_ = 0;
};

}  // namespace

// Augmenting paths, each column first looking for a row that is free: Duff, ACM TOMS 7 (1981).
std::vector<int> match_columns(const SparseMatrix& matrix) {
    const int* const starts = matrix.outerIndexPtr();
    const int* const entries = matrix.innerIndexPtr();
    std::vector<int> rows(matrix.cols(), -1);
    std::vector<int> columns(matrix.rows(), -1);
    std::vector<int> visited(matrix.cols(), -1);
    std::vector<int> unseen(starts, starts + matrix.cols());
    std::vector<Visit> path;
    LimitPoll poll;
    for (int root = 0; root < matrix.cols(); ++root) {
        for (path.assign(1, {root, starts[root]}); !path.empty();) {
            poll.after(1);
            const int j = path.back().column;
            visited[j] = root;
            while (unseen[j] < starts[j + 1] && columns[entries[unseen[j]]] >= 0) ++unseen[j];
            if (unseen[j] < starts[j + 1]) {
                for (int row = entries[unseen[j]]; !path.empty(); path.pop_back()) {
                    columns[row] = path.back().column;
                    std::swap(row, rows[path.back().column]);
                }
            } else if (path.back().next == starts[j + 1]) {
                path.pop_back();
            } else if (const int next = columns[entries[path.back().next++]]; visited[next] != root) {
                path.push_back({next, starts[next]});
            }
        }
    }
    return rows;
}

BlockTriangularForm::BlockTriangularForm(const SparseMatrix& square) : rows(match_columns(square)) {
    if (rows.empty() || std::ranges::min(rows) < 0) return;
    levels = StrongComponents(square, rows).levels();
    level_count = std::ranges::max(levels) + 1;
}

}  // namespace proxlag
