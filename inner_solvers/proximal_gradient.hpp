// Nonmonotone proximal gradient: gamma <- beta gamma until x_bar = prox_{gamma g}(x - gamma grad psi(x)) has
//     psi(x_bar) + g(x_bar) <= reference - (1 - alpha) |x_bar - x|^2 / (2 gamma).
// Algorithm 3.1 of De Marchi, "Proximal gradient methods beyond monotony" (2023). The alternating stepsize is
// from Bonettini, Zanella and Zanni, "A scaled gradient projection method for constrained image deblurring"
// (2009).
#pragma once

#include <array>

#include "inner_solvers/merit.hpp"
#include "inner_solvers/prox_step.hpp"

namespace proxlag {

/// With the monotone and max merits, Algorithms 3.1 and 4.1 of Kanzow and Mehlitz.
class ProximalGradient final : public InnerSolver {
public:
    explicit ProximalGradient(const Options::Inner& options);

    InnerResult solve(Subproblem& subproblem, VectorRef x, const InnerRequest& request) override;

private:
    /// Steps 5 to 11. False if no stepsize gives a defined point.
    bool step(Subproblem& subproblem, double tolerance);
    /// Step 4, once next_ has been accepted.
    double next_stepsize();
    double alternate(double long_step, double curvature);

    StepsizeKind stepsize_;
    double alpha_, beta_, first_step_;
    Merit merit_;
    ProxOracle prox_;
    ProxStep current_, next_;
    double step_ = 1;
    /// The last steps s'y / y'y. One is taken if the newest is below this ratio to the long step.
    std::array<double, 3> short_steps_{};
    double switch_ratio_ = 0;
    double value_ = 0, residual_ = infinity;
};

}  // namespace proxlag
