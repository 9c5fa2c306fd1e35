#include "linalg/panel_layout.hpp"

#include <utility>

namespace proxlag {
namespace {

/// Rough processor cycles to factor a panel, pass its update on, and solve with it a few times.
double cost(double width, double height) {
    const double below = height - width;
    const double multiplications = (height * height * height - below * below * below) / 6;
    const double overhead = width > 1 ? 500 : 100;
    return multiplications / 8 + 2 * width * height + below * (below + 20) + overhead;
}

}  // namespace

void PanelLayout::reserve(const UpperColumns& matrix, const EliminationTree& tree) {
    panels.reserve(matrix.size);
    listings_.reserve(matrix.size);
    panel_of.resize(matrix.size);
    inputs.resize(matrix.rows.size());
    rows.reserve(tree.entries + matrix.size);
}

void PanelLayout::analyse(const UpperColumns& matrix, const EliminationTree& tree) {
    cut(tree);
    Index listed = 0;
    entries = 0;
    for (int index = 0; Panel & panel : panels) {
        std::fill_n(&panel_of[panel.first], panel.width, index++);
        panel.rows = listed;
        panel.entries = panel.width == 1 ? entries : round_up(entries, BlockProduct::tile_rows);
        listed += panel.height;
        // Products within a panel of more than one tile write whole tiles of columns.
        const bool is_padded = panel.width > BlockProduct::tile_rows;
        entries = panel.entries +
                  panel.stride() * round_up(panel.width, is_padded ? BlockProduct::tile_columns : 1);
    }
    rows.resize(listed);
    count_inputs(matrix);
    list_rows(matrix, tree);
}

// Leaves each panel's range empty, at its place.
void PanelLayout::count_inputs(const UpperColumns& matrix) {
    for (Panel& panel : panels) panel.end_input = 0;
    for (int p = 0; p < matrix.starts[matrix.size]; ++p) ++panels[panel_of[matrix.rows[p]]].end_input;
    for (int next = 0; Panel & panel : panels) {
        panel.first_input = next;
        next += std::exchange(panel.end_input, panel.first_input);
    }
}

// Columns with one pattern come together first, so that their children see the whole of it.
void PanelLayout::cut(const EliminationTree& tree) {
    const auto size = static_cast<int>(tree.parent.size());
    panels.clear();
    for (int first = 0, end = 1; first < size; first = end++) {
        while (end < size && end - first < Panel::widest && tree.parent[end - 1] == end &&
               tree.below[end - 1] == tree.below[end] + 1)
            ++end;
        panels.push_back({.first = first, .width = end - first, .height = tree.below[first] + 1});
        absorb_children(tree);
    }
}

// A child's rows are among its parent's, so joining them adds no row but the child's own.
void PanelLayout::absorb_children(const EliminationTree& tree) {
    while (panels.size() > 1) {
        const Panel last = panels.back();
        Panel& child = panels[panels.size() - 2];
        const int parent = tree.parent[last.first - 1];
        const int width = child.width + last.width;
        const int height = child.width + last.height;
        if (parent < 0 || parent >= last.first + last.width || width > Panel::widest ||
            cost(width, height) > cost(child.width, child.height) + cost(last.width, last.height))
            return;
        child.width = width;
        child.height = height;
        panels.pop_back();
    }
}

void PanelLayout::list_rows(const UpperColumns& matrix, const EliminationTree& tree) {
    listings_.clear();
    for (const Panel& panel : panels) {
        const int parent = tree.parent[panel.first + panel.width - 1];
        listings_.push_back({0, -1, parent < 0 ? -1 : panel_of[parent]});
    }
    for (int k = 0; k < matrix.size; ++k) {
        const auto list = [&](int index) {
            rows[panels[index].rows + listings_[index].count++] = listings_[index].last = k;
        };
        list(panel_of[k]);
        for (int p = matrix.starts[k]; p < matrix.starts[k + 1]; ++p) {
            const int column = matrix.rows[p];
            const int home = panel_of[column];
            for (int index = home; listings_[index].last != k; index = listings_[index].parent) list(index);
            Panel& panel = panels[home];
            const Index offset = (column - panel.first) * panel.stride() + listings_[home].count - 1;
            inputs[panel.end_input++] = {p, static_cast<int>(offset)};
        }
    }
}

}  // namespace proxlag
