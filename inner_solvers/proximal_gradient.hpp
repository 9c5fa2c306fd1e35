#pragma once

#include "inner_solvers/merit.hpp"
#include "proxlag/inner_solver.hpp"

namespace proxlag {

/// Nonmonotone proximal gradient: Algorithm 3.1 of De Marchi, "Proximal gradient methods beyond
/// monotony" (2023). With the monotone and max merits, Algorithms 3.1 and 4.1 of Kanzow and Mehlitz.
class ProximalGradient final : public InnerSolver {
public:
    static constexpr double alpha = 0.999;
    static constexpr double beta = 0.5;

    explicit ProximalGradient(const Options::Inner& options);

    InnerResult solve(Subproblem& subproblem, VectorRef x, const InnerRequest& request) override;

private:
    /// Steps 5 to 11. False if no stepsize gives a defined point.
    bool step(Subproblem& subproblem, double tolerance);
    /// Step 4, once next_ has been accepted.
    [[nodiscard]] double next_stepsize() const;

    StepsizeKind stepsize_;
    Merit merit_;
    ProxStep current_, next_;
    double step_ = 1;
    double value_ = 0, residual_ = infinity;
};

}  // namespace proxlag
