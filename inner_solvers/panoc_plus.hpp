#pragma once

#include <memory>

#include "inner_solvers/merit.hpp"
#include "proxlag/inner_solver.hpp"

namespace proxlag {

/// PANOC+: Algorithm 2 of De Marchi and Themelis, "Proximal gradient algorithms under local Lipschitz
/// gradient continuity" (2022).
class PanocPlus final : public InnerSolver {
public:
    static constexpr double alpha = 0.95;
    static constexpr double beta = 0.5;

    PanocPlus(const Options::Inner& options, std::shared_ptr<Direction> direction);

    InnerResult solve(Subproblem& subproblem, VectorRef x, const InnerRequest& request) override;

private:
    bool start(Subproblem& subproblem, ConstVectorRef x, const InnerRequest& request);
    bool step(Subproblem& subproblem);
    /// Steps 2.4 to 2.6 at next_.x: finds a stepsize, and says whether the envelope is below `threshold`.
    bool admits_next(Subproblem& subproblem, double step, double threshold);
    double residual(Subproblem& subproblem, double tolerance);

    std::shared_ptr<Direction> direction_;
    Merit merit_;
    ProxStep current_, next_;
    Vector target_, bar_gradient_;
    bool step_is_trusted_ = false;
};

}  // namespace proxlag
