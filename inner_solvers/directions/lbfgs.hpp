// d = -H r by the two-loop recursion over the last pairs (s, y), from H = (s'y / y'y) I. Nocedal and Wright,
// "Numerical Optimization", 2nd ed., Algorithm 7.4.
#pragma once

#include "inner_solvers/directions/free_variables.hpp"
#include "proxlag/inner_solver.hpp"

namespace proxlag {

/// Limited-memory BFGS. Where g has pieces it is structured: it models psi on the variables that the
/// prox left free. Otherwise it models the whole fixed-point residual.
class LbfgsDirection final : public Direction {
public:
    explicit LbfgsDirection(const Options::Inner& options)
        : memory_(options.memory), may_continue_(options.continued_steps > 0) {}

    void start(Subproblem& subproblem, Index size, const InnerRequest& request) override;
    bool propose(Subproblem& subproblem, const ProxStep& from, double threshold, VectorRef target) override;
    void adjust(VectorRef trial) override;
    void accept(const ProxStep& from, const ProxStep& to, double fraction) override;
    [[nodiscard]] bool wants_to_continue() const override { return has_searched_; }

private:
    struct Pair {
        const double *step, *change;
        double curvature, coefficient;
    };

    /// Applies it to direction_, with each pair cut down to the free variables. False if no pair is usable.
    bool apply_inverse_hessian();
    [[nodiscard]] Index column(Index age) const { return (newest_ + memory_ - age) % memory_; }

    /// Shortens the step until psi has fallen enough, by values alone. False if it does not.
    bool search(Subproblem& subproblem, const ProxStep& from, VectorRef target);

    Index memory_;
    /// Where g is a box, the direction checks its own step, and PANOC can spare the evaluations at x_bar.
    bool may_continue_, searches_ = false, has_searched_ = false;
    Index stored_ = 0, newest_ = 0;
    Matrix steps_, gradient_changes_;
    std::vector<Pair> usable_;
    /// A factor on the step. It grows while steps meet no positive curvature, which BFGS cannot learn from.
    double expansion_ = 1;

    bool structured_ = false;
    FreeVariables free_;
    Vector direction_, everywhere_;
};

}  // namespace proxlag
