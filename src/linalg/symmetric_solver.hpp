#pragma once

#include <vector>

#include "linalg/simplicial_ldlt.hpp"
#include "linalg/supernodal_ldlt.hpp"
#include "proxlag/types.hpp"

namespace proxlag {

using Mask = std::vector<unsigned char>;

/// Solves systems with the principal submatrices of one sparse symmetric matrix. The order of
/// elimination is found once; each submatrix then pays only for its own fill.
class SymmetricSolver {
public:
    /// `pattern` holds each pair of off-diagonal entries once; its diagonal entries are optional.
    SymmetricSolver(const Sparsity& pattern, Index size);

    /// Sets the entries of the pattern from number `first` on.
    void set_entries(Index first, ConstVectorRef entries);

    /// Factors the `kept` rows and columns, with `shift` added to the diagonal. Returns whether they
    /// have exactly `negatives` negative eigenvalues and no zero one.
    bool factor(const Mask& kept, ConstVectorRef shift, Index negatives);

    /// Solves in place, with iterative refinement, and zeroes the entries that were not kept.
    /// Returns the relative residual.
    double solve(VectorRef x, double accuracy = 1e-10);

private:
    void select(const Mask& kept);
    /// Sets residual_ and returns its size relative to the terms that it is the sum of.
    double update_residual();

    /// order_[k] is eliminated k-th. The whole matrix and all vectors below are in that order.
    std::vector<int> order_;
    UpperColumns whole_, part_;
    /// Where each entry of the pattern is in whole_: its entries, or ~index in its diagonal.
    std::vector<int> positions_;
    /// The kept indices in whole_, their inverse, and the entries of whole_ that part_ takes.
    std::vector<int> kept_, index_in_part_, sources_;
    Mask mask_;
    bool entries_changed_ = true;

    EliminationTree tree_;
    SimplicialLdlt simplicial_;
    SupernodalLdlt supernodal_;
    bool may_be_supernodal_ = false, is_supernodal_ = false;
    Ldlt& ldlt() { return is_supernodal_ ? static_cast<Ldlt&>(supernodal_) : simplicial_; }
    Vector right_side_, solution_, residual_, magnitudes_, previous_;
};

}  // namespace proxlag
