#include "steppers/quasi_newton/hessian_approximation.hpp"

#include <Eigen/Eigenvalues>

#include "support/numeric.hpp"

namespace proxlag {

struct HessianApproximation::Parameters {
    /// Each pair adds two dense rows to the matrix that is factored.
    static constexpr Index memory = 8;
    /// Powell's value.
    static constexpr double least_curvature_fraction = 0.2;
    /// One step is not trusted to shrink all of B by more.
    static constexpr double least_scaling = 0.01;
    /// A vector with a smaller part outside a span is in it.
    static constexpr double independence = 1e-8;
};

namespace {

/// `product` is overwritten.
void update_by_bfgs(Matrix& matrix, ConstVectorRef step, ConstVectorRef change, Vector& product) {
    product.noalias() = matrix.lazyProduct(step);
    const double old_curvature = step.dot(product);
    const double curvature = step.dot(change);
    if (!(old_curvature > 0 && curvature > 0)) return;
    for (Index j = 0; j < step.size(); ++j)
        matrix.col(j) += change[j] / curvature * change - product[j] / old_curvature * product;
}

}  // namespace

HessianApproximation::HessianApproximation(Index variables, Index rows)
    : product_(variables),
      damped_(variables),
      is_self_scaled_(rows == 0 && variables <= most_dense_variables) {
    const Index memory = variables <= most_dense_variables ? 0 : Parameters::memory;
    const Index order = memory == 0 ? variables : 2 * memory;
    dense_.resize(order, order);
    for (Matrix* matrix : {&terms_, &basis_}) matrix->resize(variables, 2 * memory);
    for (Matrix* matrix : {&steps_, &changes_}) matrix->resize(variables, memory);
    for (Vector* vector : {&signs_, &small_step_, &small_change_, &small_product_})
        vector->resize(2 * memory);
    if (is_dense()) {
        Sparsity triangle = Sparsity::lower_triangle(variables);
        std::swap(triangle.rows, triangle.columns);
        compress(triangle, variables, variables, sparse_);
    } else {
        sparse_.resize(variables, variables);
        sparse_.setIdentity();
    }
    reset();
}

void HessianApproximation::reset() {
    updates_ = 0;
    has_scale_ = false;
    dense_.setIdentity();
    is_dense() ? store_dense() : rebuild_terms(1);
}

void HessianApproximation::start_from(ConstVectorRef diagonal) {
    if (!is_dense()) return;
    dense_.diagonal() = diagonal;
    has_scale_ = true;
    store_dense();
}

void HessianApproximation::multiply(ConstVectorRef v, VectorRef out) const {
    symmetric_product(sparse_, v, out);
    for (Index k = 0; k < terms_.cols(); ++k) out += signs_[k] * terms_.col(k).dot(v) * terms_.col(k);
}

void HessianApproximation::update(ConstVectorRef step, ConstVectorRef change) {
    const double curvature = step.dot(change);
    if (!std::isfinite(curvature) || step.isZero(0)) return;
    // The first step tells the scale that the identity only guessed.
    if (updates_ == 0 && !has_scale_ && curvature > 0 && is_dense()) {
        dense_ *= is_self_scaled_ ? change.squaredNorm() / curvature : curvature / step.squaredNorm();
        store_dense();
    }
    multiply(step, product_);
    double old_curvature = step.dot(product_);
    if (!(old_curvature > 0)) return reset();
    if (is_self_scaled_ && updates_ > 0 && curvature > 0 && curvature < old_curvature) {
        const double factor = std::max(Parameters::least_scaling, curvature / old_curvature);
        dense_ *= factor;
        product_ *= factor;
        old_curvature *= factor;
    }
    const double least = Parameters::least_curvature_fraction * old_curvature;
    const double kept = curvature >= least ? 1 : (old_curvature - least) / (old_curvature - curvature);
    damped_ = kept * change + (1 - kept) * product_;
    if (is_dense()) {
        ++updates_;
        update_by_bfgs(dense_, step, damped_, product_);
        return store_dense();
    }
    const Index slot = updates_++ % steps_.cols();
    steps_.col(slot) = step;
    changes_.col(slot) = damped_;
    rebuild_terms(step.dot(damped_) / step.squaredNorm());
}

void HessianApproximation::store_dense() {
    for (Index j = 0; j < dense_.cols(); ++j) {
        for (SparseMatrix::InnerIterator entry(sparse_, j); entry; ++entry)
            entry.valueRef() = dense_(entry.index(), j);
    }
}

void HessianApproximation::extend_basis(ConstVectorRef v, Index& rank) {
    auto column = basis_.col(rank);
    column = v;
    // The second pass removes what rounding has left of the first.
    for (int pass = 0; pass < 2; ++pass) {
        for (Index k = 0; k < rank; ++k) column -= basis_.col(k).dot(column) * basis_.col(k);
    }
    const double norm = column.norm();
    const bool is_new = norm > Parameters::independence * v.norm();
    column *= is_new ? 1 / norm : 0;
    rank += is_new ? 1 : 0;
}

// B is gamma I outside the span of the pairs, so the updates can be made within that.
void HessianApproximation::rebuild_terms(double gamma) {
    const Index memory = steps_.cols();
    const Index oldest = std::max<Index>(0, updates_ - memory);
    basis_.setZero();
    Index rank = 0;
    for (Index k = oldest; k < updates_; ++k) {
        extend_basis(steps_.col(k % memory), rank);
        extend_basis(changes_.col(k % memory), rank);
    }
    dense_.setIdentity();
    dense_ *= gamma;
    for (Index k = oldest; k < updates_; ++k) {
        small_step_.noalias() = basis_.transpose().lazyProduct(steps_.col(k % memory));
        small_change_.noalias() = basis_.transpose().lazyProduct(changes_.col(k % memory));
        update_by_bfgs(dense_, small_step_, small_change_, small_product_);
    }
    // Of a fixed size, since the other kind allocates.
    using Small = Eigen::Matrix<double, 2 * Parameters::memory, 2 * Parameters::memory>;
    const Eigen::SelfAdjointEigenSolver<Small> eigen(dense_);
    terms_.setZero();
    for (Index k = 0; k < terms_.cols(); ++k) {
        const double excess = eigen.eigenvalues()[k] - gamma;
        signs_[k] = excess < 0 ? -1 : 1;
        for (Index i = 0; i < rank; ++i)
            terms_.col(k) += std::sqrt(std::abs(excess)) * eigen.eigenvectors()(i, k) * basis_.col(i);
    }
    entries_of(sparse_).setConstant(gamma);
}

}  // namespace proxlag
