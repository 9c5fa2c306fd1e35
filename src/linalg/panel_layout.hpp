// Relaxed supernodes: adjacent columns of L share one pattern, the union of theirs, where the stored zeros
// cost less than they save. Ashcraft and Grimes, "The influence of relaxed supernode partitions on the
// multifrontal method", ACM TOMS 15 (1989).
#pragma once

#include "linalg/block_product.hpp"
#include "linalg/elimination_tree.hpp"
#include "proxlag/types.hpp"
#include "support/cache_aligned.hpp"

namespace proxlag {

/// A run of columns of L, stored as one dense block. Its rows are its own columns, then those below.
struct Panel {
    static constexpr Index widest = 64;

    int first = 0, width = 0, height = 0;
    /// Where its row numbers and its entries begin.
    Index rows = 0, entries = 0;
    /// Its range of the layout's inputs.
    int first_input = 0, end_input = 0;

    /// Columns are whole tiles long, except that a single one is never part of a matrix product.
    [[nodiscard]] Index stride() const {
        return width == 1 ? height : round_up(height, BlockProduct::tile_rows);
    }
};

/// Cuts a factor into panels. Stored zeros are wasted work, but narrow panels waste more.
struct PanelLayout {
    std::vector<Panel> panels;
    /// The panel of each column, and the row numbers of all panels.
    std::vector<int> panel_of, rows;
    /// An entry of the matrix, and where it goes in its panel.
    struct Input {
        int source, offset;
    };
    std::vector<Input> inputs;
    /// The room that all panels take.
    Index entries = 0;

    void reserve(const UpperColumns& matrix, const EliminationTree& tree);
    void analyse(const UpperColumns& matrix, const EliminationTree& tree);

private:
    void cut(const EliminationTree& tree);
    void absorb_children(const EliminationTree& tree);
    void count_inputs(const UpperColumns& matrix);
    void list_rows(const UpperColumns& matrix, const EliminationTree& tree);

    /// While a panel's rows are listed: how many so far, the last of them, and the panel's parent.
    struct Listing {
        int count, last, parent;
    };
    std::vector<Listing> listings_;
};

}  // namespace proxlag
