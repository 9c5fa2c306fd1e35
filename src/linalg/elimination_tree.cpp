#include "linalg/elimination_tree.hpp"

#include <numeric>
#include <utility>

#include "support/limit_poll.hpp"

namespace proxlag {

namespace {

/// Parents come after their children, so one pass each way gives every subtree a range.
std::vector<int> postorder(const std::vector<int>& parent) {
    const auto size = static_cast<int>(parent.size());
    std::vector<int> room(size, 1);
    for (int j = 0; j < size; ++j) {
        if (parent[j] >= 0) room[parent[j]] += room[j];
    }
    std::vector<int> order(size);
    std::vector<int> next(size);
    for (int j = size - 1, next_root = 0; j >= 0; --j) {
        int& free = parent[j] >= 0 ? next[parent[j]] : next_root;
        next[j] = free;
        free += room[j];
        order[free - 1] = j;
    }
    return order;
}

int root_of(std::vector<int>& ancestor, int node) {
    while (ancestor[node] != node) node = ancestor[node] = ancestor[ancestor[node]];
    return node;
}

}  // namespace

// Column j of L has an entry for each row subtree that holds j. Each adds 1 at its leaves, and takes 1 off
// where the paths from two successive leaves meet, and above its root.
void EliminationTree::analyse_large(const UpperColumns& matrix) {
    const int size = matrix.size;
    parent.assign(size, -1);
    std::vector<int> ancestor(size);
    std::iota(ancestor.begin(), ancestor.end(), 0);
    std::vector<int> starts(size + 2);
    for (int k = 0; k < size; ++k) {
        for (int p = matrix.starts[k]; p < matrix.starts[k + 1]; ++p) {
            ++starts[matrix.rows[p] + 2];
            if (const int root = root_of(ancestor, matrix.rows[p]); root != k)
                parent[root] = ancestor[root] = k;
        }
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<int> later(matrix.starts[size]);
    for (int k = 0; k < size; ++k) {
        for (int p = matrix.starts[k]; p < matrix.starts[k + 1]; ++p) later[starts[matrix.rows[p] + 1]++] = k;
    }

    std::vector<int> last_leaf(size, -1);
    std::iota(ancestor.begin(), ancestor.end(), 0);
    below.assign(size, 0);
    for (const int j : postorder(parent)) {
        check_limits_at(j);
        for (int p = starts[j]; p < starts[j + 1]; ++p) {
            const int leaf = std::exchange(last_leaf[later[p]], j);
            ++below[j];
            --below[leaf >= 0 ? root_of(ancestor, leaf) : later[p]];
        }
        if (parent[j] < 0) continue;
        ancestor[j] = parent[j];
        below[parent[j]] += below[j];
    }
    add_up();
}

void EliminationTree::add_up() {
    entries = 0;
    multiplications = 0;
    for (const int length : below) {
        entries += length;
        multiplications += 0.5 * length * length;
    }
}

void EliminationTree::analyse(const UpperColumns& matrix) {
    parent.assign(matrix.size, -1);
    below.assign(matrix.size, 0);
    visited_.resize(matrix.size);
    LimitPoll poll;
    // Row k of L holds the nodes on the paths from the entries of column k up to k.
    for (int k = 0; k < matrix.size; ++k) {
        Index counted = 0;
        visited_[k] = k;
        for (int p = matrix.starts[k]; p < matrix.starts[k + 1]; ++p) {
            for (int i = matrix.rows[p]; visited_[i] != k; i = parent[i]) {
                if (parent[i] < 0) parent[i] = k;
                visited_[i] = k;
                ++below[i];
                ++counted;
            }
        }
        poll.after(counted);
    }
    add_up();
}

}  // namespace proxlag
