#include "inner_solvers/directions/newton_cg.hpp"

#include "core/numeric.hpp"
#include "core/text.hpp"
#include "inner_solvers/prox_step.hpp"

namespace proxlag {

void NewtonCgDirection::start(Subproblem& subproblem, Index size, const InnerRequest& request) {
    if (!subproblem.nonsmooth().has_pieces())
        reject("inner.direction=newton_cg needs nonsmooth terms that are separable");
    curved_ = dynamic_cast<CurvedSubproblem*>(&subproblem);
    if (curved_ != nullptr && !curved_->has_hessian_product()) curved_ = nullptr;
    free_.resize(size);
    for (Vector* vector : {&gradient_, &step_, &residual_, &conjugate_, &product_, &probe_})
        vector->resize(size);
    tolerance_ = request.tolerance;
    radius_ = largest_gradient_norm_ = 0;
    products_ = 0;
}

bool NewtonCgDirection::propose(Subproblem& subproblem, const ProxStep& from, double /*threshold*/,
                                VectorRef target) {
    subproblem.gradient(from.x_bar, gradient_);
    free_.find(subproblem.nonsmooth(), from.x_bar, gradient_);
    if (radius_ == 0) radius_ = std::max(1.0, from.x_bar.norm());
    radius_ = std::max(radius_, 10 * std::sqrt(from.squared_length) + 1e-14 * from.x_bar.norm());
    conjugate_gradients(subproblem, from.x_bar);
    backtrack(subproblem, from, target);
    return !step_.isZero(0);
}

// A nonmonotone merit would let a step through that went far beyond the model, and the radius would grow.
void NewtonCgDirection::backtrack(Subproblem& subproblem, const ProxStep& from, VectorRef target) {
    constexpr int most_halvings = 10;
    const double ceiling = from.bar_value + from.bar_nonsmooth + from.round_off;
    was_shortened_ = false;
    for (int halvings = 0;; ++halvings, step_ /= 2, was_shortened_ = true) {
        target = from.x_bar + step_;
        free_.confine(target);
        if (halvings == most_halvings || composite_value(subproblem, target) <= ceiling) return;
    }
}

void NewtonCgDirection::multiply(Subproblem& subproblem, ConstVectorRef x) {
    if (curved_ != nullptr) {
        curved_->hessian_product(x, conjugate_, product_);
    } else {
        const double length = std::sqrt(epsilon) *
                              (1e-3 + x.cwiseProduct(conjugate_).norm() / conjugate_.norm()) /
                              conjugate_.norm();
        probe_ = x + length * conjugate_;
        subproblem.gradient(probe_, product_);
        product_ = (product_ - gradient_) / length;
    }
    product_ = product_.cwiseProduct(free_.mask) + free_.curvatures.cwiseProduct(conjugate_);
}

void NewtonCgDirection::conjugate_gradients(Subproblem& subproblem, ConstVectorRef x) {
    step_.setZero();
    conjugate_ = residual_ = -free_.slopes;
    double squared = residual_.squaredNorm();
    const double gradient_norm = std::sqrt(squared);
    largest_gradient_norm_ = std::max(largest_gradient_norm_, gradient_norm);
    const double target_residual =
        std::max(gradient_norm * std::min(0.1, std::sqrt(gradient_norm / largest_gradient_norm_)),
                 std::min(0.1 * tolerance_, 0.1 * gradient_norm));
    // In floating point an ill-conditioned system takes several times its dimension.
    const auto most_products = static_cast<Index>(std::min(5 * free_.mask.sum() + 5, 2000.0));
    for (products_ = 0; products_ < most_products && squared > square(target_residual); ++products_) {
        multiply(subproblem, x);
        const double curvature = conjugate_.dot(product_);
        if (!std::isfinite(curvature)) return;
        const double along = step_.dot(conjugate_) / conjugate_.squaredNorm();
        const double to_boundary =
            std::sqrt(square(along) +
                      std::max(0.0, square(radius_) - step_.squaredNorm()) / conjugate_.squaredNorm()) -
            along;
        if (curvature * to_boundary <= squared) {
            step_ += to_boundary * conjugate_;
            return;
        }
        step_ += squared / curvature * conjugate_;
        residual_ -= squared / curvature * product_;
        const double before = std::exchange(squared, residual_.squaredNorm());
        conjugate_ = residual_ + squared / before * conjugate_;
    }
}

void NewtonCgDirection::accept(const ProxStep& /*from*/, const ProxStep& /*to*/, double fraction) {
    const double length = step_.norm();
    radius_ = fraction == 1 && !was_shortened_ ? std::min(std::max(radius_, 3 * length), 1e100)
                                               : std::max(fraction, 1e-3) * length;
}

}  // namespace proxlag
