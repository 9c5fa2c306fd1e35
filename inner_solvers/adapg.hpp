// x <- prox_{gamma g}(x - gamma grad psi(x)), with gamma from local estimates of the curvature. Latafat,
// Themelis and Patrinos, "On the convergence of adaptive first order methods: proximal gradient and
// alternating minimization algorithms" (2024).
#pragma once

#include "inner_solvers/adaptive_stepsize.hpp"
#include "inner_solvers/prox_step.hpp"

namespace proxlag {

/// Adaptive proximal gradient for convex problems: no line search, and no values of psi.
class Adapg final : public InnerSolver {
public:
    explicit Adapg(const Options::Inner& options)
        : stepsize_(options.adapg), prox_(options.prox), first_step_(options.first_step) {}

    InnerResult solve(Subproblem& subproblem, VectorRef x, const InnerRequest& request) override;

private:
    /// False if no stepsize gives a defined gradient.
    bool step(Subproblem& subproblem);
    /// Gradients of a convex psi, and subgradients of a convex g, never point against a move.
    [[nodiscard]] bool violates_monotonicity(bool has_subgradients) const;

    AdaptiveStepsize stepsize_;
    ProxOracle prox_;
    double first_step_;
    ProxStep current_, next_;
};

}  // namespace proxlag
