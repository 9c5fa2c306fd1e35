#include "steppers/barrier/semidefinite_scaling.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

namespace proxlag::semidefinite {
namespace {

Square inverse_of_factor(const Eigen::LLT<Square>& factor) {
    return factor.matrixL().solve(Square::Identity(factor.rows(), factor.rows()));
}

}  // namespace

Square symmetric(ConstVectorRef entries) {
    const Index order = std::lround(std::sqrt(entries.size()));
    const Eigen::Map<const Matrix> matrix(entries.data(), order, order);
    return (matrix + matrix.transpose()) / 2;
}

double least_eigenvalue(const Square& s) {
    return Eigen::SelfAdjointEigenSolver<Square>(s, Eigen::EigenvaluesOnly).eigenvalues()[0];
}

double log_determinant(const Square& s) {
    const Eigen::LLT<Square> factor(s);
    return factor.info() == Eigen::Success ? 2 * factor.matrixLLT().diagonal().array().log().sum()
                                           : -infinity;
}

Square inverse(const Square& s) {
    const Square root = inverse_of_factor(Eigen::LLT<Square>(s));
    return root.transpose() * root;
}

double exit_rate(const Square& s, const Square& step) {
    const Square root = inverse_of_factor(Eigen::LLT<Square>(s));
    return -least_eigenvalue(root * step * root.transpose());
}

Scaling::Scaling(const Square& s, const Square& z) {
    const Eigen::LLT<Square> factor(s);
    const Square lower = factor.matrixL();
    const Eigen::SelfAdjointEigenSolver<Square> product(Square(lower.transpose() * z * lower));
    lambda_ = product.eigenvalues().cwiseAbs().cwiseSqrt();
    const Square roots = lambda_.cwiseSqrt();
    p_ = lower * product.eigenvectors() * roots.col(0).cwiseInverse().asDiagonal();
    inverse_p_ = roots.col(0).asDiagonal() * product.eigenvectors().transpose() * inverse_of_factor(factor);
    g_ = p_ * p_.transpose();
}

double Scaling::squared_entry(Index a, Index b) const {
    const Index n = g_.rows();
    return (g_(a / n, b / n) * g_(a % n, b % n) + g_(a / n, b % n) * g_(a % n, b / n)) / 2;
}

Square Scaling::corrected_target(double mu, const Square& slack_step, const Square& multiplier_step) const {
    const Square product = inverse_p_ * slack_step * multiplier_step * p_;
    const Square x = Square::NullaryExpr(g_.rows(), g_.rows(), [&](Index i, Index j) {
        return ((i == j ? 2 * mu : 0) - product(i, j) - product(j, i)) / (lambda_(i) + lambda_(j));
    });
    return p_ * x * p_.transpose();
}

}  // namespace proxlag::semidefinite
