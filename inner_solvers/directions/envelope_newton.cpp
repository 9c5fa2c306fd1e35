#include "inner_solvers/directions/envelope_newton.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct EnvelopeNewtonDirection::Parameters {
    /// Truncated steps can gain little for a while and then recover.
    static constexpr Index patience = 50;
    /// The first reach is the size of x, which may be zero.
    static constexpr double least_first_reach = 1;
    /// A whole step lets the next go this much further; more would only cost iterations on a singular system.
    static constexpr double reach_growth = 3, largest_relative_reach = 100;
    /// A rejected step must not shrink the reach to zero.
    static constexpr double least_fraction = 0.1;
    /// Every solve gains at least a digit, and none goes far beyond the subproblem's tolerance.
    static constexpr double largest_forcing = 0.1, tolerance_fraction = 0.1;
    /// Bounds the work of one step.
    static constexpr Index most_iterations = 300;
};

Index EnvelopeNewtonDirection::patience() const { return Parameters::patience; }

void EnvelopeNewtonDirection::start(Subproblem& subproblem, Index size, const InnerRequest& request) {
    subproblem_ = &subproblem;
    for (Vector* vector : {&step_, &residual_, &conjugate_, &product_, &forward_, &backward_, &prox_input_})
        vector->resize(size);
    tolerance_ = request.tolerance;
    reach_ = largest_gradient_norm_ = 0;
}

void EnvelopeNewtonDirection::step_forward(const ProxStep& from, ConstVectorRef v, Vector& out) {
    subproblem_->hessian_product(from.x, v, out);
    out = v - from.step * out;
}

bool EnvelopeNewtonDirection::propose(Subproblem& /*subproblem*/, const ProxStep& from, double /*threshold*/,
                                      VectorRef target) {
    const double size = std::max(Parameters::least_first_reach, from.x_bar.norm());
    reach_ = reach_ == 0 ? size
                         : clip(reach_, std::sqrt(from.squared_length),
                                Parameters::largest_relative_reach * size + std::sqrt(from.squared_length));
    // The same operations as gave the prox its input, so that a matrix term can reuse its decomposition.
    prox_input_ = from.x - from.step * from.gradient;
    backward_ = (from.x_bar - from.x) / from.step;
    step_forward(from, backward_, residual_);
    conjugate_gradients(from);
    target = from.x + step_;
    return all_finite(step_) && !step_.isZero(0);
}

void EnvelopeNewtonDirection::conjugate_gradients(const ProxStep& from) {
    const ProxPoint point{prox_input_, from.x_bar, from.x_bar, from.x_bar, from.step};
    step_.setZero();
    conjugate_ = residual_;
    double squared = residual_.squaredNorm();
    const double norm = std::sqrt(squared);
    largest_gradient_norm_ = std::max(largest_gradient_norm_, norm);
    const double delta = norm / reach_;
    const double forcing = std::min(Parameters::largest_forcing, std::sqrt(norm / largest_gradient_norm_));
    const double wanted = std::max(forcing * norm, std::min(Parameters::tolerance_fraction * tolerance_,
                                                            Parameters::largest_forcing * norm));
    for (Index k = 0; k < Parameters::most_iterations && squared > square(wanted); ++k) {
        step_forward(from, conjugate_, forward_);
        subproblem_->nonsmooth().multiply_prox_jacobian(point, forward_, backward_);
        backward_ = (conjugate_ - backward_) / from.step;
        step_forward(from, backward_, product_);
        product_ += delta * conjugate_;
        const double curvature = conjugate_.dot(product_);
        if (!(curvature > 0)) return;
        step_ += squared / curvature * conjugate_;
        residual_ -= squared / curvature * product_;
        const double before = std::exchange(squared, residual_.squaredNorm());
        conjugate_ = residual_ + squared / before * conjugate_;
    }
}

void EnvelopeNewtonDirection::accept(const ProxStep& /*from*/, const ProxStep& /*to*/, double fraction) {
    reach_ *= fraction == 1 ? Parameters::reach_growth : std::max(fraction, Parameters::least_fraction);
}

}  // namespace proxlag
