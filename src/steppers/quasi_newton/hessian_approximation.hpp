// The BFGS update, B + y y' / s'y - B s s' B / s'B s, with Powell's damping, which moves y towards B s until
// s'y >= s'B s / 5. Nocedal and Wright, "Numerical Optimization", 2nd ed., sections 7.2 and 18.3.
//
// BFGS is slow to correct a curvature that is too large. So without rows, B is first scaled down by s'y / s'B
// s where that is below 1: Al-Baali, "Numerical experience with a class of self-scaling quasi-Newton
// algorithms" (1998).
//
// With few variables B is dense. With many it is made from the last few pairs, in the compact form
//     B = gamma I + sum_k sign_k u_k u_k'
// with orthogonal u_k, so that every partial sum is positive definite and can be factored without pivoting.
#pragma once

#include "linalg/sparse.hpp"

namespace proxlag {

class HessianApproximation {
public:
    /// Up to this many variables a dense factorisation takes about a millisecond.
    static constexpr Index most_dense_variables = 200;

    HessianApproximation(Index variables, Index rows);

    /// B = I.
    void reset();
    /// After that: a dense B gets this diagonal, and the first step does not rescale it.
    void start_from(ConstVectorRef diagonal);
    /// For a step, and the change of the gradient along it.
    void update(ConstVectorRef step, ConstVectorRef change);
    void multiply(ConstVectorRef v, VectorRef out) const;

    /// The upper triangle of a dense B, or gamma I.
    [[nodiscard]] const SparseMatrix& sparse_part() const { return sparse_; }
    /// The u_k as columns, of which some may be zero. A dense B has none.
    [[nodiscard]] const Matrix& terms() const { return terms_; }
    [[nodiscard]] const Vector& signs() const { return signs_; }

private:
    struct Parameters;

    [[nodiscard]] bool is_dense() const { return terms_.cols() == 0; }
    void store_dense();
    void rebuild_terms(double gamma);
    /// Adds the part of v that basis_ lacks, unless that is round-off.
    void extend_basis(ConstVectorRef v, Index& rank);

    SparseMatrix sparse_;
    /// B, or its restriction to the span of the pairs.
    Matrix dense_;
    Matrix terms_, basis_, steps_, changes_;
    Vector signs_, product_, damped_, small_step_, small_change_, small_product_;
    Index updates_ = 0;
    bool has_scale_ = false;
    /// A Lagrangian can be flat along a step by the choice of its multipliers, which says nothing of B's
    /// scale.
    bool is_self_scaled_;
};

}  // namespace proxlag
