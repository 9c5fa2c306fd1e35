// The sizes that a problem has at a point, against which residuals can be judged in any units. A sum is as
// large as its terms, as in the componentwise backward error of Oettli and Prager:
//
//     row i:             |c_i| + sum_j |J_ij x_j|
//     entry j of grad L: |grad f_j| + sum_i |J_ij y_i| + sum_k |H_jk x_k|
//
// The terms inside a function are hidden, and derivative times variable stands in for them.
#pragma once

#include "problem/augmented_lagrangian.hpp"

namespace proxlag {

/// All is in the solver's units, with the objective weighted.
class Sizes {
public:
    explicit Sizes(AugmentedLagrangian& lagrangian);

    /// `least_size` is that of a variable that is nearer to zero. The Hessian counts only if a Newton step
    /// has left one; otherwise add_curvature() must supply it.
    void measure(ConstVectorRef x, ConstVectorRef multipliers, ConstVectorRef row_scales, double least_size);
    [[nodiscard]] bool has_curvature() const { return has_curvature_; }
    /// Estimates the Hessian's part from a few products. The diagonal is found only where `residuals` has not
    /// cancelled against the terms.
    void add_curvature(ConstVectorRef x, ConstVectorRef multipliers, ConstVectorRef residuals);

    /// The least move of variable j that changes a row by its size, or infinity.
    [[nodiscard]] double row_move(Index j, ConstVectorRef row_sizes) const;
    /// Whether a residual is so small beside entry j's terms that they have evidently cancelled.
    [[nodiscard]] bool has_cancelled(Index j, double residual) const;

    Vector variables, rows;
    double least_variable = 0;
    /// The terms of each entry of grad L, and the part of them that is due to first derivatives.
    Vector gradient_terms, slope_terms;
    /// |H_jj|, or zero if it is not known.
    Vector curvatures;
    /// Those moves of all variables. Only rescaling needs them, so measure() leaves them out.
    Vector row_moves;

private:
    struct Parameters;

    void measure_rows(ConstVectorRef multipliers, ConstVectorRef row_scales);
    void read_hessian(const SparseMatrix& upper);
    /// Sets product_ to H direction_, by a difference of gradients if the problem has no such product.
    void multiply_by_hessian(ConstVectorRef x, ConstVectorRef multipliers);
    /// A term that is not separable mixes its variables, so they have one size.
    void level_within_terms(Vector& values) const;

    AugmentedLagrangian& lagrangian_;
    Vector direction_, product_, gradient_, trial_, weights_;
    bool has_curvature_ = false;
};

}  // namespace proxlag
