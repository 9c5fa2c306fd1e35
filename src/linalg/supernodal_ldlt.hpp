// The left-looking supernodal method: panel J takes A_J -= L_K D_K L_JK' from each earlier panel K with rows
// in J, and is then factored as a dense block. Ng and Peyton, "Block sparse Cholesky algorithms on advanced
// uniprocessor computers", SIAM J. Sci. Comput. 14 (1993).
#pragma once

#include "linalg/ldlt.hpp"
#include "linalg/panel_layout.hpp"
#include "support/cache_aligned.hpp"

namespace proxlag {

/// Stores runs of columns with like patterns as dense panels, so that the work is in matrix products.
/// A dense matrix is the case of one run, cut into panels. Threads share the rows of each panel.
class SupernodalLdlt final : public Ldlt {
public:
    void reserve(const UpperColumns& matrix, const EliminationTree& tree) override;
    void analyse(const UpperColumns& matrix, const EliminationTree& tree) override;
    bool factor(const UpperColumns& matrix, const EliminationTree& tree, int negatives) override;
    void solve_in_place(double* x) override;

private:
    /// A finished panel waits on the next one that it has rows in: those from `begin` to `end`.
    /// Each panel heads a list of the ones that wait on it.
    struct Queue {
        int begin, end, next, head;
    };

    /// `end` is where the next panel's entries begin.
    void load_panel(const UpperColumns& matrix, const Panel& panel, Index end);
    void queue(int source, int begin);
    /// Returns the work, in multiplications of a plain loop.
    Index apply_updates(int target);
    /// Applies all waiting panels to the rows of `target` from `first` to `end`.
    void update_rows(int target, Index first, Index end);
    void update_by_column(const Panel& target, const Panel& source, const Queue& wait, Index first,
                          Index end);
    void update_by_block(const Panel& target, const Panel& source, const Queue& wait, Index first, Index end);
    bool factor_panel(const Panel& panel, int& negatives);
    bool eliminate(const Panel& panel, Index column, int& negatives);
    /// The right factor of an update: out = -D L', for `count` rows of the panel's first `depth` columns.
    /// Returns the padded count.
    Index scale_rows(const Panel& panel, Index row, Index count, Index depth, double* out) const;
    void substitute_forward(double* x);
    void substitute_backward(double* x);

    PanelLayout layout_;
    std::vector<Queue> queues_;
    /// Where each row is in the panel that is being updated.
    std::vector<int> place_;
    /// The unit diagonal and all above it are stored as zeros, so that loops can run over whole tiles.
    AlignedNumbers entries_;
    AlignedNumbers pivots_, dense_;
};

}  // namespace proxlag
