#include "linalg/supernodal_ldlt.hpp"

#include <algorithm>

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

Eigen::Map<Vector> span_of(double* data, Index size) { return {data, size}; }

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

bool SupernodalLdlt::factor(const UpperColumns& matrix, const EliminationTree& /*tree*/, int negatives) {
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
    const Index stride = outer_product(source, source.cursor, columns, source.width);

    const int top = place_[rows[0]];
    const bool contiguous = place_[rows[height - 1]] - top == height - 1;
    for (Index c = 0; c < columns; ++c) {
        double* const column = &entries_[target.entries + (rows[c] - target.first) * target.height];
        double* const product = &product_[c * stride];
        if (contiguous) {
            span_of(column + top + c, height - c) -= span_of(product + c, height - c);
        } else {
            for (Index r = c; r < height; ++r) column[place_[rows[r]]] -= product[r];
        }
    }
    source.cursor += columns;
}

bool SupernodalLdlt::factor_panel(const Panel& panel, int& negatives) {
    const auto tail = [&](Index column, Index row) {
        return span_of(&entries_[panel.entries + column * panel.height + row], panel.height - row);
    };
    for (Index begin = 0; begin < panel.width; begin += slice_width) {
        const Index end = std::min(begin + slice_width, panel.width);
        const Index stride = begin > 0 ? outer_product(panel, begin, end - begin, begin) : 0;
        for (Index c = begin; c < end; ++c) {
            auto column = tail(c, c);
            if (begin > 0) column -= span_of(&product_[(c - begin) * (stride + 1)], column.size());
            for (Index k = begin; k < c; ++k)
                column -= (tail(k, c)[0] * pivots_[panel.first + k]) * tail(k, c);
            const double pivot = column[0];
            if (!admits_pivot(pivot, negatives)) return false;
            pivots_[panel.first + c] = pivot;
            column *= 1 / pivot;
        }
    }
    return true;
}

void SupernodalLdlt::solve_in_place(double* x) {
    // Each panel works on a dense copy of its rows of x.
    double* const dense = product_.data();
    const auto below = [&](const Panel& panel, Index c) {
        return span_of(&entries_[panel.entries + c * (panel.height + 1) + 1], panel.height - c - 1);
    };
    for (const Panel& panel : panels_) {
        const int* const rows = &rows_[panel.rows];
        for (Index r = 0; r < panel.height; ++r) dense[r] = x[rows[r]];
        for (Index c = 0; c < panel.width; ++c) {
            span_of(dense + c + 1, panel.height - c - 1) -= dense[c] * below(panel, c);
        }
        for (Index r = 0; r < panel.height; ++r) x[rows[r]] = dense[r];
    }
    for (auto panel = panels_.rbegin(); panel != panels_.rend(); ++panel) {
        const int* const rows = &rows_[panel->rows];
        for (Index r = 0; r < panel->height; ++r) dense[r] = x[rows[r]];
        for (Index c = panel->width - 1; c >= 0; --c) {
            dense[c] = dense[c] / pivots_[panel->first + c] -
                       below(*panel, c).dot(span_of(dense + c + 1, panel->height - c - 1));
            x[panel->first + c] = dense[c];
        }
    }
}

}  // namespace proxlag
