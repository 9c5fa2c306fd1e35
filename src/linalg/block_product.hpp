// out_ij = sum_k A_ik B_kj, with each tile of out kept in registers over the sum. Compare the inner kernel of
// Goto and van de Geijn, "Anatomy of high-performance matrix multiplication", ACM TOMS 34 (2008).
#pragma once

#include <cstddef>

namespace proxlag {

/// out = A B, in whole tiles: rows in multiples of tile_rows and columns in multiples of tile_columns.
/// A and out are stored by columns, B by rows. Only a lower trapezoid is wanted: entry (i, j) may be
/// left alone if j > i + diagonal.
struct BlockProduct {
    static constexpr int tile_rows = 8;
    static constexpr int tile_columns = 4;

    const double* a;
    std::ptrdiff_t a_stride;
    const double* b;
    double* out;
    std::ptrdiff_t out_stride;
    std::ptrdiff_t rows, columns, depth, diagonal;
    /// Makes it out += A B.
    bool accumulates;
};

/// Uses the widest vector instructions of the processor that it runs on.
void multiply(const BlockProduct& product);

}  // namespace proxlag
