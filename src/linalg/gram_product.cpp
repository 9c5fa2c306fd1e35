#include "linalg/gram_product.hpp"

#include <array>

#include "linalg/block_product.hpp"
#include "support/numeric.hpp"
#include "support/workers.hpp"

namespace proxlag {
namespace {

struct GramParameters {
    /// Two strips and their product fit a second-level cache of 512 kB.
    static constexpr Index strip_columns = 96, batch_rows = 192;
};

Index strip_width(Index columns) {
    constexpr Index tile = BlockProduct::tile_rows;
    return std::min(GramParameters::strip_columns, (columns + tile - 1) / tile * tile);
}

Index strip_count(Index columns) { return (columns + strip_width(columns) - 1) / strip_width(columns); }

}  // namespace

void GramProduct::reserve(Index columns) {
    const Index size = strip_count(columns) * strip_width(columns) * GramParameters::batch_rows;
    rows_.reserve(GramParameters::batch_rows);
    if (size <= count(plain_)) return;
    plain_.assign(size, 0);
    weighted_.assign(size, 0);
}

void GramProduct::add(const Matrix& a, const double* weights, double* triangle) {
    const Index strips = strip_count(a.cols());
    width_ = strip_width(a.cols());
    for (Index i = 0; i < a.rows();) {
        for (rows_.clear(); i < a.rows() && count(rows_) < GramParameters::batch_rows; ++i) {
            if (weights[i] != 0) rows_.push_back(i);
        }
        pack(a, weights);
        // A multiplication here takes a fraction of the time of one in a plain loop.
        const Index tile_cost = width_ * width_ * count(rows_) / BlockProduct::tile_rows;
        Workers::share(strips * (strips + 1) / 2, tile_cost,
                       [&](Index first, Index end, Index) { add_tiles(a.cols(), first, end, triangle); });
        check_limits();
    }
}

void GramProduct::pack(const Matrix& a, const double* weights) {
    const Index depth = count(rows_);
    Workers::share(strip_count(a.cols()), 2 * width_ * depth, [&](Index first, Index end, Index) {
        for (Index strip = first; strip < end; ++strip) {
            const Index columns = std::min(width_, a.cols() - strip * width_);
            for (Index k = 0, at = strip * width_ * depth; k < depth; ++k, at += width_) {
                const double* const row = &a(rows_[k], strip * width_);
                const double weight = weights[rows_[k]];
                for (Index j = 0; j < columns; ++j) plain_[at + j] = row[j * a.rows()];
                for (Index j = 0; j < columns; ++j) weighted_[at + j] = weight * plain_[at + j];
            }
        }
    });
}

void GramProduct::add_tiles(Index columns, Index first_tile, Index end_tile, double* triangle) const {
    alignas(64) std::array<double, GramParameters::strip_columns * GramParameters::strip_columns> tile;
    const Index depth = count(rows_);
    for (Index high = 0, number = 0; number < end_tile; ++high) {
        for (Index low = 0; low <= high && number < end_tile; ++low) {
            if (number++ < first_tile) continue;
            multiply({.a = &plain_[low * width_ * depth],
                      .a_stride = width_,
                      .b = &weighted_[high * width_ * depth],
                      .out = tile.data(),
                      .out_stride = width_,
                      .rows = width_,
                      .columns = width_,
                      .depth = depth,
                      .diagonal = width_,
                      .accumulates = false});
            for (Index j = high * width_; j < std::min(columns, (high + 1) * width_); ++j)
                kernels::add_scaled(1, &tile[j % width_ * width_], triangle + j * (j + 1) / 2 + low * width_,
                                    std::min(width_, j + 1 - low * width_));
        }
    }
}

}  // namespace proxlag
