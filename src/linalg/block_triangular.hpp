// The block-triangular form of a square matrix, after Dulmage and Mendelsohn: match each column with a row,
// and find the strong components of the graph that this makes. Pothen and Fan, "Computing the block
// triangular form of a sparse matrix", ACM TOMS 16 (1990).
#pragma once

#include <vector>

#include "linalg/sparse.hpp"

namespace proxlag {

/// For each column, a row of its own in which it has an entry, or -1. As many as can be have one.
std::vector<int> match_columns(const SparseMatrix& matrix);

struct BlockTriangularForm {
    /// The row that is matched with each column, and the level of both. A row has no entry in a column of a
    /// higher level, so the levels can be solved one after another. The blocks of one level are independent.
    std::vector<int> rows, levels;
    /// Zero if the pattern is singular.
    int level_count = 0;

    explicit BlockTriangularForm(const SparseMatrix& square);
};

}  // namespace proxlag
