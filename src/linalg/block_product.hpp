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
