#pragma once

#include <cstddef>

#include "linalg/ldlt.hpp"

namespace proxlag {

/// Stores runs of columns with like patterns as dense panels, so that the work is in matrix products.
/// A dense matrix is the case of one run, cut into panels.
class SupernodalLdlt final : public Ldlt {
public:
    void reserve(const UpperColumns& matrix, const EliminationTree& tree) override;
    void analyse(const UpperColumns& matrix, const EliminationTree& tree) override;
    bool factor(const UpperColumns& matrix, const EliminationTree& tree, int negatives) override;
    void solve_in_place(double* x) override;

private:
    struct Panel {
        int first = 0;
        std::ptrdiff_t width = 0, height = 0;
        /// Where its row numbers and its entries begin.
        std::ptrdiff_t rows = 0, entries = 0;
        /// Rows listed so far while analysing; rows passed so far while factoring.
        std::ptrdiff_t cursor = 0;
        /// Each panel heads a list of the earlier ones that have yet to update it.
        int waiting = -1, next_waiting = -1;
    };

    /// The two above, which being virtual cannot have a copy for each instruction set.
    bool factor_panels(const UpperColumns& matrix, int negatives);
    void substitute(double* x);

    void cut_into_panels(const EliminationTree& tree);
    void list_rows(const UpperColumns& matrix, const EliminationTree& tree);
    void queue_for_next_update(int panel);
    void update(Panel& target, Panel& source);
    bool factor_panel(const Panel& panel, int& negatives);
    /// Puts L D L' into product_, for the panel's first `depth` columns and its rows from `row` on, of
    /// which `columns` give the product's columns. Returns the product's stride.
    std::ptrdiff_t outer_product(const Panel& panel, std::ptrdiff_t row, std::ptrdiff_t columns,
                                 std::ptrdiff_t depth);

    std::vector<Panel> panels_;
    std::vector<int> panel_of_, rows_, place_, places_of_update_;
    std::vector<std::ptrdiff_t> destinations_;
    std::vector<double> entries_, pivots_, scaled_, product_;
};

}  // namespace proxlag
