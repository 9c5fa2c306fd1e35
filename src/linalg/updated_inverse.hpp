// inv(K) = inv(K_0) + sum_t v_t v_t' / pivot_t, where each pivot is the Schur complement of a bordering row.
// Hager, "Updating the inverse of a matrix", SIAM Review 31 (1989).
#pragma once

#include "linalg/submatrix_factor.hpp"

namespace proxlag {

/// The inverse of a principal submatrix, as a factor of a nearby one plus a term v v' / pivot for each row
/// that has come or gone since. Such a term costs one solve, and its pivot's sign keeps the inertia known.
class UpdatedInverse {
public:
    void reserve(const UpperColumns& whole, const EliminationTree& tree);

    /// Starts anew from a factorisation. Both return whether the `kept` rows have exactly `negatives`
    /// negative eigenvalues and no zero one, as far as they can tell.
    bool factor(const UpperColumns& whole, ConstVectorRef diagonal, const Mask& kept, Index negatives);
    /// Only for the matrix that was last factored. Declines where a factorisation would be quicker.
    bool update(const UpperColumns& whole, ConstVectorRef diagonal, const Mask& kept, Index negatives);
    /// For when the matrix's off-diagonal entries have changed.
    void forget_entries() { is_loaded_ = is_valid_ = false; }

    void set_extended(bool is_extended) {
        factor_.set_extended(is_extended);
        forget_entries();
    }
    [[nodiscard]] bool is_extended() const { return factor_.is_extended(); }

    /// x must be zero outside the kept rows, and stays so.
    void apply(VectorRef x);
    [[nodiscard]] bool is_updated() const { return terms_ > 0; }

private:
    bool toggle(const UpperColumns& whole, double diagonal, int row);

    SubmatrixFactor factor_;
    Mask kept_;
    Matrix vectors_;
    Vector pivots_, coefficients_, column_;
    Index terms_ = 0, negatives_ = 0;
    bool is_loaded_ = false, is_valid_ = false;
};

}  // namespace proxlag
