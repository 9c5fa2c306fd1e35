// parent(j) = min {i > j : L_ij != 0}, and the column counts of L from its row subtrees. Liu, "The role of
// elimination trees in sparse factorization", SIAM J. Matrix Anal. Appl. 11 (1990).
#pragma once

#include <cstdint>
#include <vector>

namespace proxlag {

/// A symmetric matrix by columns: the entries above the diagonal, and the diagonal apart.
struct UpperColumns {
    int size = 0;
    std::vector<int> starts, rows;
    std::vector<double> entries, diagonal;
};

/// The shape of the factor L of a symmetric matrix.
struct EliminationTree {
    /// -1 at a root.
    std::vector<int> parent;
    /// Entries of each column of L below the diagonal, and their sum.
    std::vector<int> below;
    std::int64_t entries = 0;
    double multiplications = 0;

    void reserve(int size) { visited_.reserve(size); }
    /// Takes as long as L is large, and allocates nothing once there is room.
    void analyse(const UpperColumns& matrix);
    /// Takes about as long as the matrix is large: Gilbert, Ng and Peyton, SIAM J. Matrix Anal. Appl. 15
    /// (1994).
    void analyse_large(const UpperColumns& matrix);

private:
    void add_up();

    std::vector<int> visited_;
};

}  // namespace proxlag
