// G += A' diag(w) A for a dense A, in blocks that stay in the cache: Goto and van de Geijn, "High-performance
// implementation of the level-3 BLAS", ACM TOMS 35 (2008).
#pragma once

#include <vector>

#include "proxlag/types.hpp"
#include "support/cache_aligned.hpp"

namespace proxlag {

class GramProduct {
public:
    /// Sets room aside for a matrix of so many columns.
    void reserve(Index columns);

    /// `triangle` holds the lower triangle of G by rows. Rows of weight zero cost nothing.
    void add(const Matrix& a, const double* weights, double* triangle);

private:
    void pack(const Matrix& a, const double* weights);
    void add_tiles(Index columns, Index first_tile, Index end_tile, double* triangle) const;

    /// The rows of the present batch.
    std::vector<Index> rows_;
    /// Those rows, and the same times their weights, cut into strips of `width_` columns.
    AlignedNumbers plain_, weighted_;
    Index width_ = 0;
};

}  // namespace proxlag
