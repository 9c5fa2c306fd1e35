// The algebra of the cone of positive semidefinite matrices, which are stored whole. Its barrier is -log det
// S. Nesterov and Todd's scaling P takes both S and Z to one diagonal matrix, Lambda = P'Z P = inv(P) S
// inv(P)', and W^2 X = G sym(X) G with G = P P'. Todd, Toh and Tütüncü, SIAM J. Optim. 8 (1998).
#pragma once

#include "problem/structure.hpp"

namespace proxlag::semidefinite {

/// It lives on the stack.
using Square = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, Structure::largest_conic_order,
                             Structure::largest_conic_order>;

/// The symmetric part of the matrix with these entries.
Square symmetric(ConstVectorRef entries);
double least_eigenvalue(const Square& s);
/// Minus infinity outside the cone.
double log_determinant(const Square& s);
Square inverse(const Square& s);
/// The inverse of the longest step from s that stays in the cone; zero or less if all do.
double exit_rate(const Square& s, const Square& step);

class Scaling {
public:
    Scaling(const Square& s, const Square& z);

    /// The entry of W^2 between two entries of a matrix.
    [[nodiscard]] double squared_entry(Index a, Index b) const;
    [[nodiscard]] Square squared_product(const Square& x) const { return g_ * x * g_; }
    /// Where S should go if Z did not move, with allowance for the product of the predictor's steps.
    [[nodiscard]] Square corrected_target(double mu, const Square& slack_step,
                                          const Square& multiplier_step) const;

private:
    Square p_, inverse_p_, g_, lambda_;
};

}  // namespace proxlag::semidefinite
