// The algebra of the second-order cone, with det s = s_0^2 - |s_1|^2 and J = diag(1, -I). Its barrier is
// -log(det s) / 2, so on the central path the multiplier is z = mu inverse(s) = mu J s / det s.
//
// Nesterov and Todd's scaling W takes z, and its inverse s, to one point lambda. With det w = 1,
//     W^2 = eta^2 (2 w w' - J) = eta^2 I + u u' - v v',
// so a cone of any size adds two sparse rows to Newton's matrix, which stays quasi-definite.
#pragma once

#include "proxlag/types.hpp"

namespace proxlag::cone {

/// s_0 - |s_1|, which is positive inside.
double margin(ConstVectorRef s);
double determinant(ConstVectorRef s);
/// out = factor inverse(s)
void invert(ConstVectorRef s, double factor, VectorRef out);
/// The inverse of the longest step from s that stays in the cone; zero or less if all do.
double exit_rate(ConstVectorRef s, ConstVectorRef step);

/// A view of one cone's w, with its eta.
class Scaling {
public:
    Scaling(ConstVectorRef w, double eta) : w_(w), eta_(eta) {}

    /// Sets w, and returns eta.
    static double find(ConstVectorRef s, ConstVectorRef z, VectorRef w);

    /// x = W x for a power of 1, and inverse(W) x for -1.
    void multiply(int power, VectorRef x) const;
    /// out += W^2 x
    void add_squared_product(ConstVectorRef x, VectorRef out) const;
    void split(VectorRef u, VectorRef v) const;
    /// Where s should go if z did not move, with allowance for the product of the predictor's steps. All
    /// the arguments but z are overwritten, and the answer is left in `slack_step`.
    void correct(double mu, ConstVectorRef z, VectorRef slack_step, VectorRef multiplier_step,
                 VectorRef scratch) const;

private:
    VectorView w_;
    double eta_;
};

}  // namespace proxlag::cone
