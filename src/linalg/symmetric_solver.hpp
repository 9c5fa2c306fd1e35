// Iterative refinement, x += inv(A) (b - A x), until the componentwise backward error is small:
//     max_i |b - A x|_i / (|A| |x| + |b|)_i.
// Arioli, Demmel and Duff, "Solving sparse linear systems with sparse backward error", SIAM J. Matrix Anal.
// Appl. 10 (1989).
#pragma once

#include <vector>

#include "linalg/updated_inverse.hpp"

namespace proxlag {

/// Solves systems with the principal submatrices of one sparse symmetric matrix. The order of
/// elimination is found once.
class SymmetricSolver {
public:
    /// No factor may have more entries than this unless one is insisted on.
    static constexpr std::int64_t most_entries = 400'000'000;

    enum class Ordering { minimum_degree, dissection_if_cheaper };

    /// `pattern` holds each pair of off-diagonal entries once; its diagonal entries are optional.
    SymmetricSolver(const Sparsity& pattern, Index size, Ordering ordering = Ordering::minimum_degree);

    /// The multiplications that factoring the whole matrix takes, or infinity beyond `most_entries`.
    [[nodiscard]] double predicted_work() const;
    /// The entries of that factor below its diagonal.
    [[nodiscard]] std::int64_t fill() const { return tree_.entries; }

    /// Sets the entries of the pattern from number `first` on.
    void set_entries(Index first, ConstVectorRef entries);

    /// Factors the `kept` rows and columns, with `shift` added to the diagonal, or updates the last factor
    /// if only a few of them differ. Returns whether they have exactly `negatives` negative eigenvalues and
    /// no zero one.
    bool factor(const Mask& kept, ConstVectorRef shift, Index negatives);

    /// Without pivoting, a tiny pivot costs the digits that a later one needs. Factors with twice the digits
    /// have them to spare, but are never supernodal.
    void set_extended(bool is_extended);
    [[nodiscard]] bool is_extended() const { return inverse_.is_extended(); }
    /// The multiplications that an entry of the factor takes part in, on average.
    [[nodiscard]] double column_length() const {
        return tree_.multiplications / static_cast<double>(tree_.entries + 1);
    }

    /// Solves in place, with iterative refinement, and zeroes the entries that were not kept.
    /// Returns the relative residual, which an infinite `accuracy` leaves unmeasured.
    double solve(VectorRef x, double accuracy);

private:
    struct Parameters;

    void arrange(const Sparsity& pattern, std::vector<int> order);
    void reserve();
    double solve_and_refine(double accuracy);
    /// Sets residual_ and returns its size relative to the terms that it is the sum of.
    double update_residual();

    /// order_[k] is eliminated k-th. The matrix, the mask and all vectors below are in that order.
    std::vector<int> order_;
    UpperColumns whole_;
    EliminationTree tree_;
    /// Where each entry of the pattern is in whole_: its entries, or ~index in its diagonal.
    std::vector<int> positions_;

    Mask kept_;
    Vector shifted_diagonal_;
    Index negatives_ = 0;
    UpdatedInverse inverse_;
    /// What the last fresh factor reached, and so what an updated one must come near.
    double fresh_error_ = 0;
    Vector right_side_, solution_, residual_, magnitudes_, previous_;
};

}  // namespace proxlag
