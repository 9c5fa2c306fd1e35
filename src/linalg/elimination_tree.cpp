#include "linalg/elimination_tree.hpp"

#include "support/limit_poll.hpp"

namespace proxlag {

void EliminationTree::analyse(const UpperColumns& matrix, std::int64_t most_entries) {
    parent.assign(matrix.size, -1);
    below.assign(matrix.size, 0);
    visited_.resize(matrix.size);
    std::int64_t counted = 0;
    LimitPoll poll;
    // Row k of L holds the nodes on the paths from the entries of column k up to k.
    for (int k = 0; k < matrix.size && counted <= most_entries; ++k) {
        const std::int64_t before = counted;
        visited_[k] = k;
        for (int p = matrix.starts[k]; p < matrix.starts[k + 1]; ++p) {
            for (int i = matrix.rows[p]; visited_[i] != k; i = parent[i]) {
                if (parent[i] < 0) parent[i] = k;
                visited_[i] = k;
                ++below[i];
                ++counted;
            }
        }
        poll.after(counted - before);
    }
    entries = counted;
    multiplications = 0;
    for (const int length : below) multiplications += 0.5 * length * length;
}

}  // namespace proxlag
