// PANOC+: x <- (1 - tau) x_bar + tau (x + d). It halves gamma until psi(x_bar) is below its quadratic bound,
// and tau until the forward-backward envelope has fallen by beta (1 - alpha) |x_bar - x|^2 / (2 gamma).
// Algorithm 2 of De Marchi and Themelis, "Proximal gradient algorithms under local Lipschitz gradient
// continuity" (2022).
#pragma once

#include <memory>

#include "inner_solvers/merit.hpp"
#include "inner_solvers/prox_step.hpp"

namespace proxlag {

class PanocPlus : public InnerSolver {
public:
    PanocPlus(const Options::Inner& options, std::shared_ptr<Direction> direction);

    void reserve(Index size);
    InnerResult solve(Subproblem& subproblem, VectorRef x, const InnerRequest& request) override;

protected:
    /// Steps 2.4 to 2.6 at a trial point: finds a stepsize, and says whether the envelope is below
    /// `threshold`.
    virtual bool is_acceptable(Subproblem& subproblem, ProxStep& trial, double step, double threshold);
    void forward_backward(Subproblem& subproblem, ProxStep& trial, double step);

private:
    bool start(Subproblem& subproblem, ConstVectorRef x, const InnerRequest& request);
    bool step(Subproblem& subproblem);
    /// Takes next_.x as its own x_bar, if the direction wants that and psi + g is below `threshold` there.
    bool skips_prox_step(Subproblem& subproblem, double threshold);
    bool takes_prox_step(Subproblem& subproblem, double threshold);
    [[nodiscard]] double shorter_step(const ProxStep& point) const;
    double residual(Subproblem& subproblem, double tolerance);

    std::shared_ptr<Direction> direction_;
    double alpha_, beta_, first_step_;
    /// The guarantee rests on the proximal-gradient steps, so a direction may not put them off for ever.
    Index most_skipped_prox_steps_;
    Merit merit_;
    ProxOracle prox_;
    ProxStep current_, next_, probe_;
    Vector target_, bar_gradient_;
    /// Zero until a proximal-gradient step has needed one.
    double step_ = 0;
    int skipped_prox_steps_ = 0;
    bool step_is_trusted_ = false;
};

}  // namespace proxlag
