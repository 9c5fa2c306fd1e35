// A semismooth Newton step on the forward-backward envelope, for terms that are not separable. With H the
// Hessian of psi, Q = I - gamma H, and P the prox's generalised Jacobian, conjugate gradients solve
//
//     (Q (I - P Q) / gamma + delta I) d = -Q (x - x_bar) / gamma.
//
// Each iteration takes two products with H and one with P, and no prox: for a matrix term, no decomposition.
// Patrinos, Stella and Bemporad's forward-backward truncated Newton method.
#pragma once

#include "proxlag/inner_solver.hpp"

namespace proxlag {

class EnvelopeNewtonDirection final : public Direction {
public:
    void start(Subproblem& subproblem, Index size, const InnerRequest& request) override;
    bool propose(Subproblem& subproblem, const ProxStep& from, double threshold, VectorRef target) override;
    void accept(const ProxStep& from, const ProxStep& to, double fraction) override;
    [[nodiscard]] Index patience() const override;

private:
    struct Parameters;

    /// out = Q v
    void step_forward(const ProxStep& from, ConstVectorRef v, Vector& out);
    void conjugate_gradients(const ProxStep& from);

    Subproblem* subproblem_ = nullptr;
    Vector step_, residual_, conjugate_, product_, forward_, backward_, prox_input_;
    /// delta is the gradient's norm over this, which so bounds the step.
    double reach_ = 0;
    double tolerance_ = 0, largest_gradient_norm_ = 0;
};

}  // namespace proxlag
