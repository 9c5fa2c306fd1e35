#include "inner_solvers/directions/newton_cg.hpp"

#include "inner_solvers/prox_step.hpp"
#include "support/numeric.hpp"
#include "support/text.hpp"

namespace proxlag {

struct NewtonCgDirection::Parameters {
    /// Truncated steps can gain little for a while and then recover.
    static constexpr Index patience = 20;
    /// After these, PANOC's own line search takes over.
    static constexpr int max_halvings = 10;
    /// Keeps a difference of gradients above round-off where x is zero.
    static constexpr double min_difference_scale = 1e-3;

    /// The first radius is the size of x, which may be zero.
    static constexpr double min_first_radius = 1;
    /// The direction must be free to go well beyond a proximal-gradient step.
    static constexpr double min_radius_in_prox_steps = 10;
    /// A shorter step is lost in the rounding of x.
    static constexpr double min_relative_radius = 1e-14;
    /// After a full step the next may be this much longer.
    static constexpr double radius_growth = 3;
    /// Its square must stay finite.
    static constexpr double max_radius = 1e100;
    /// A rejected step must not shrink the radius to zero.
    static constexpr double min_radius_fraction = 1e-3;

    /// Every solve gains at least a digit.
    static constexpr double max_forcing = 0.1;
    /// Accuracy far beyond the subproblem's tolerance is wasted.
    static constexpr double tolerance_fraction = 0.1;
    /// In floating point an ill-conditioned system takes several times its dimension.
    static constexpr double products_per_variable = 5;
    /// Bounds the work of one step.
    static constexpr double max_products = 2000;
};

Index NewtonCgDirection::patience() const { return Parameters::patience; }

void NewtonCgDirection::start(Subproblem& subproblem, Index size, const InnerRequest& request) {
    if (!subproblem.nonsmooth().has_pieces())
        reject("inner.direction=newton_cg needs nonsmooth terms that are separable");
    has_products_ = subproblem.has_hessian_product();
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
    if (radius_ == 0) radius_ = std::max(Parameters::min_first_radius, from.x_bar.norm());
    radius_ = std::max(radius_, Parameters::min_radius_in_prox_steps * std::sqrt(from.squared_length) +
                                    Parameters::min_relative_radius * from.x_bar.norm());
    conjugate_gradients(subproblem, from.x_bar);
    backtrack(subproblem, from, target);
    return !step_.isZero(0);
}

// A nonmonotone merit would let a step through that went far beyond the model, and the radius would grow.
void NewtonCgDirection::backtrack(Subproblem& subproblem, const ProxStep& from, VectorRef target) {
    const double ceiling = from.bar_value + from.bar_nonsmooth + from.round_off;
    was_shortened_ = false;
    for (int halvings = 0;; ++halvings, step_ /= 2, was_shortened_ = true) {
        target = from.x_bar + step_;
        free_.confine(target);
        if (halvings == Parameters::max_halvings || composite_value(subproblem, target) <= ceiling) return;
    }
}

void NewtonCgDirection::multiply(Subproblem& subproblem, ConstVectorRef x) {
    if (has_products_) {
        subproblem.hessian_product(x, conjugate_, product_);
    } else {
        const double length =
            std::sqrt(epsilon) *
            (Parameters::min_difference_scale + x.cwiseProduct(conjugate_).norm() / conjugate_.norm()) /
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
    const double forcing =
        std::min(Parameters::max_forcing, std::sqrt(gradient_norm / largest_gradient_norm_));
    const double target_residual = std::max(
        gradient_norm * forcing,
        std::min(Parameters::tolerance_fraction * tolerance_, Parameters::max_forcing * gradient_norm));
    const auto most_products = static_cast<Index>(
        std::min(Parameters::products_per_variable * (free_.mask.sum() + 1), Parameters::max_products));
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
    radius_ = fraction == 1 && !was_shortened_
                  ? std::min(std::max(radius_, Parameters::radius_growth * length), Parameters::max_radius)
                  : std::max(fraction, Parameters::min_radius_fraction) * length;
}

}  // namespace proxlag
