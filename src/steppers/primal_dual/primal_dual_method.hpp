#pragma once

// The primal-dual hybrid gradient method: one proximal-gradient step for each update of the multipliers.
//
//     x+ = prox(x - tau (grad f + J'y)),   z = 2 c(x+) - c(x),   y+ = y + sigma (z - project(z + y / sigma))
//
// It needs tau (L + sigma |J|^2) < 1, where L is the Lagrangian's curvature: Condat, J. Optim. Theory Appl.
// 158 (2013), and for curved rows Valkonen, Inverse Problems 30 (2014). L and |J| are read off the steps.
//
// It suits an inexact prox under rows that have only products. A subproblem would ask that prox for a long
// step, which takes thousands of its iterations. Here tau balances the primal and the dual part of the gap,
// to which the prox's own belongs: after Goldstein, Li and Yuan, "Adaptive primal-dual splitting methods for
// statistical learning and image processing" (2015).

#include "steppers/stepper.hpp"

namespace proxlag {

class PrimalDualMethod final : public Stepper {
public:
    PrimalDualMethod(AugmentedLagrangian& lagrangian, const Options& options);

    /// False if a derivative is undefined.
    bool start(const Iterate& iterate);

    [[nodiscard]] State state() const override;
    bool makes_progress() override;
    bool factor() override { return true; }
    bool predict(int guess, Iterate& iterate) override;
    bool step() override;

private:
    struct Parameters;
    /// Sets next_, and evaluates there. False if the step is too long for the curvature that it has met.
    bool try_primal_step();
    void take_dual_step();
    void adapt_step(double primal_gap);

    AugmentedLagrangian& lagrangian_;
    const Options& options_;
    Vector x_, next_, gradient_, forward_;
    Vector y_, rows_, scales_, penalties_, shifted_, nearest_;
    double weight_ = 1, objective_ = 0, tau_ = 0, sigma_ = 0;
    /// L and |J|^2, of the scaled rows.
    double curvature_ = 0, squared_norm_ = 0;
    double residual_ = infinity, error_ = infinity, least_error_ = infinity;
    Index steps_ = 0, best_step_ = 0;
};

}  // namespace proxlag
