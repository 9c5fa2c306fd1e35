#include "linalg/supernodal_ldlt.hpp"

#include <algorithm>

#include "core/vectorised.hpp"
#include "linalg/block_product.hpp"
#include "proxlag/types.hpp"

namespace proxlag {
namespace {

constexpr Index widest_panel = 64;
/// Columns of a panel that are eliminated one by one between two matrix products.
constexpr Index slice_width = 8;

Index round_up(Index value, Index unit) { return (value + unit - 1) / unit * unit; }

/// Stored zeros are wasted work, but narrow panels waste more.
bool worth_merging(Index width, Index stored, Index nonzero) {
    const double allowed = width <= 4 ? 0.6 : width <= 16 ? 0.3 : 0.1;
    return width <= widest_panel &&
           static_cast<double>(stored - nonzero) <= allowed * static_cast<double>(stored);
}

// Plain loops, inlined into each instruction set's copy of their caller: most are too short to pay for a
// call.
void subtract_scaled(double* from, double factor, const double* x, Index size) {
#pragma omp simd
    for (Index i = 0; i < size; ++i) from[i] -= factor * x[i];
}

double dot(const double* a, const double* b, Index size) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (Index i = 0; i < size; ++i) sum += a[i] * b[i];
    return sum;
}

}  // namespace

void SupernodalLdlt::reserve(const UpperColumns& matrix, const EliminationTree& tree) {
    const Index tallest =
        round_up(*std::ranges::max_element(tree.below) + widest_panel, BlockProduct::tile_rows);
    panels_.reserve(matrix.size);
    panel_of_.resize(matrix.size);
    place_.resize(matrix.size);
    pivots_.resize(matrix.size);
    destinations_.resize(matrix.rows.size());
    rows_.reserve(tree.entries + matrix.size);
    entries_.reserve(3 * tree.entries / 2 + widest_panel * matrix.size);
    places_of_update_.resize(tallest);
    scaled_.resize(widest_panel * widest_panel);
    product_.resize(tallest * widest_panel);
}

void SupernodalLdlt::analyse(const UpperColumns& matrix, const EliminationTree& tree) {
    cut_into_panels(tree);
    list_rows(matrix, tree);
}

void SupernodalLdlt::cut_into_panels(const EliminationTree& tree) {
    panels_.clear();
    Index nonzero = 0;
    for (int j = 0; j < static_cast<int>(tree.parent.size()); ++j) {
        const Index width = j > 0 && tree.parent[j - 1] == j ? panels_.back().width + 1 : 1;
        nonzero += tree.below[j] + 1;
        if (width == 1 || !worth_merging(width, width * tree.below[j] + width * (width + 1) / 2, nonzero)) {
            panels_.push_back({.first = j});
            nonzero = tree.below[j] + 1;
        }
        Panel& panel = panels_.back();
        panel.height = ++panel.width + tree.below[j];
        panel_of_[j] = static_cast<int>(panels_.size()) - 1;
    }
    Index rows = 0;
    Index entries = 0;
    for (Panel& panel : panels_) {
        panel.rows = rows;
        panel.entries = entries;
        rows += panel.height;
        entries += panel.height * panel.width;
    }
    rows_.resize(rows);
    // Products read whole tiles, and so a little past the last panel.
    entries_.resize(entries + BlockProduct::tile_rows);
}

void SupernodalLdlt::list_rows(const UpperColumns& matrix, const EliminationTree& tree) {
    for (int k = 0; k < matrix.size; ++k) {
        Panel& own = panels_[panel_of_[k]];
        rows_[own.rows + own.cursor++] = k;
        for (int p = matrix.starts[k]; p < matrix.starts[k + 1]; ++p) {
            const int column = matrix.rows[p];
            Panel& home = panels_[panel_of_[column]];
            for (Panel* panel = &home; rows_[panel->rows + panel->cursor - 1] != k;
                 panel = &panels_[panel_of_[tree.parent[panel->first + panel->width - 1]]]) {
                rows_[panel->rows + panel->cursor++] = k;
            }
            destinations_[p] = home.entries + (column - home.first) * home.height + home.cursor - 1;
        }
    }
}

PROXLAG_VECTORISED bool SupernodalLdlt::factor_panels(const UpperColumns& matrix, int negatives) {
    std::ranges::fill(entries_, 0.0);
    for (int p = 0; p < matrix.starts[matrix.size]; ++p) entries_[destinations_[p]] = matrix.entries[p];
    for (Panel& panel : panels_) panel.waiting = -1;

    for (int index = 0; index < static_cast<int>(panels_.size()); ++index) {
        Panel& panel = panels_[index];
        for (Index c = 0; c < panel.width; ++c) {
            entries_[panel.entries + c * (panel.height + 1)] = matrix.diagonal[panel.first + c];
        }
        for (int r = 0; r < panel.height; ++r) place_[rows_[panel.rows + r]] = r;
        for (int source = panel.waiting; source >= 0;) {
            const int next = panels_[source].next_waiting;
            update(panel, panels_[source]);
            queue_for_next_update(source);
            source = next;
        }
        if (!factor_panel(panel, negatives)) return false;
        panel.cursor = panel.width;
        queue_for_next_update(index);
    }
    return negatives == 0;
}

void SupernodalLdlt::queue_for_next_update(int panel) {
    Panel& source = panels_[panel];
    if (source.cursor == source.height) return;
    Panel& target = panels_[panel_of_[rows_[source.rows + source.cursor]]];
    source.next_waiting = target.waiting;
    target.waiting = panel;
}

Index SupernodalLdlt::outer_product(const Panel& panel, Index row, Index columns, Index depth) {
    const double* const block = &entries_[panel.entries + row];
    const Index padded_columns = round_up(columns, BlockProduct::tile_columns);
    const Index padded_rows = round_up(panel.height - row, BlockProduct::tile_rows);
    for (Index k = 0; k < depth; ++k) {
        const double pivot = pivots_[panel.first + k];
        for (Index c = 0; c < padded_columns; ++c) {
            scaled_[k * padded_columns + c] = block[k * panel.height + c] * pivot;
        }
    }
    multiply({block, panel.height, scaled_.data(), product_.data(), padded_rows, padded_columns, depth});
    return padded_rows;
}

void SupernodalLdlt::update(Panel& target, Panel& source) {
    const int* const rows = &rows_[source.rows + source.cursor];
    const Index height = source.height - source.cursor;
    Index columns = 0;
    while (columns < height && rows[columns] < target.first + target.width) ++columns;
    for (Index r = 0; r < height; ++r) places_of_update_[r] = place_[rows[r]];
    const int* const places = places_of_update_.data();
    const bool contiguous = places[height - 1] - places[0] == height - 1;
    // The product of a single column with itself is not worth storing.
    const double* const single = source.width == 1 ? &entries_[source.entries + source.cursor] : nullptr;
    const Index stride = single != nullptr ? 0 : outer_product(source, source.cursor, columns, source.width);
    for (Index c = 0; c < columns; ++c) {
        double* const column = &entries_[target.entries + places[c] * target.height];
        const double* const product = single != nullptr ? single : &product_[c * stride];
        const double factor = single != nullptr ? single[c] * pivots_[source.first] : 1;
        if (contiguous) {
            subtract_scaled(column + places[c], factor, product + c, height - c);
        } else {
            for (Index r = c; r < height; ++r) column[places[r]] -= factor * product[r];
        }
    }
    source.cursor += columns;
}

bool SupernodalLdlt::factor_panel(const Panel& panel, int& negatives) {
    const auto at = [&](Index row, Index column) {
        return &entries_[panel.entries + column * panel.height + row];
    };
    for (Index begin = 0; begin < panel.width; begin += slice_width) {
        const Index end = std::min(begin + slice_width, panel.width);
        const Index stride = begin > 0 ? outer_product(panel, begin, end - begin, begin) : 0;
        for (Index c = begin; c < end; ++c) {
            double* const column = at(c, c);
            const Index length = panel.height - c;
            if (begin > 0) subtract_scaled(column, 1, &product_[(c - begin) * (stride + 1)], length);
            for (Index k = begin; k < c; ++k)
                subtract_scaled(column, *at(c, k) * pivots_[panel.first + k], at(c, k), length);
            if (!admits_pivot(column[0], negatives)) return false;
            pivots_[panel.first + c] = column[0];
            const double inverse = 1 / column[0];
            for (Index r = 0; r < length; ++r) column[r] *= inverse;
        }
    }
    return true;
}

PROXLAG_VECTORISED void SupernodalLdlt::substitute(double* x) {
    // Each panel works on a dense copy of its rows of x.
    double* const dense = product_.data();
    const auto below = [&](const Panel& panel, Index c) {
        return &entries_[panel.entries + c * (panel.height + 1) + 1];
    };
    for (const Panel& panel : panels_) {
        const int* const rows = &rows_[panel.rows];
        for (Index r = 0; r < panel.height; ++r) dense[r] = x[rows[r]];
        for (Index c = 0; c < panel.width; ++c)
            subtract_scaled(dense + c + 1, dense[c], below(panel, c), panel.height - c - 1);
        for (Index r = 0; r < panel.height; ++r) x[rows[r]] = dense[r];
    }
    for (auto panel = panels_.rbegin(); panel != panels_.rend(); ++panel) {
        const int* const rows = &rows_[panel->rows];
        for (Index r = 0; r < panel->height; ++r) dense[r] = x[rows[r]];
        for (Index c = panel->width - 1; c >= 0; --c) {
            dense[c] = dense[c] / pivots_[panel->first + c] -
                       dot(below(*panel, c), dense + c + 1, panel->height - c - 1);
            x[panel->first + c] = dense[c];
        }
    }
}

bool SupernodalLdlt::factor(const UpperColumns& matrix, const EliminationTree& /*tree*/, int negatives) {
    return factor_panels(matrix, negatives);
}

void SupernodalLdlt::solve_in_place(double* x) { substitute(x); }

}  // namespace proxlag
