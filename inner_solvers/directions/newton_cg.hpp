// Minimises r'd + d'Hd / 2 within |d| <= radius, to a residual of min(0.1, sqrt(|r| / largest |r|)) |r|.
// Steihaug, "The conjugate gradient method and trust regions in large scale optimization", SIAM J. Numer.
// Anal. 20 (1983); Nocedal and Wright, "Numerical Optimization", 2nd ed., Algorithm 7.2.
#pragma once

#include "inner_solvers/directions/free_variables.hpp"
#include "proxlag/inner_solver.hpp"

namespace proxlag {

/// A Newton step at x_bar on the free variables, by Steihaug's truncated conjugate gradients. It uses
/// products with the Hessian where the problem has them, and differences of gradients otherwise.
class NewtonCgDirection final : public Direction {
public:
    void start(Subproblem& subproblem, Index size, const InnerRequest& request) override;
    bool propose(Subproblem& subproblem, const ProxStep& from, double threshold, VectorRef target) override;
    void adjust(VectorRef trial) override { free_.confine(trial); }
    void accept(const ProxStep& from, const ProxStep& to, double fraction) override;
    [[nodiscard]] bool uses_bar_gradient() const override { return true; }
    [[nodiscard]] Index patience() const override;

    /// Products with the Hessian in the last step.
    [[nodiscard]] Index products() const { return products_; }

private:
    struct Parameters;

    void conjugate_gradients(Subproblem& subproblem, ConstVectorRef x);
    void backtrack(Subproblem& subproblem, const ProxStep& from, VectorRef target);
    /// product_ = the reduced Hessian times conjugate_.
    void multiply(Subproblem& subproblem, ConstVectorRef x);

    /// Null if products come from differences.
    bool has_products_ = false;
    FreeVariables free_;
    Vector gradient_, step_, residual_, conjugate_, product_, probe_;
    Index products_ = 0;
    bool was_shortened_ = false;
    double radius_ = 0, tolerance_ = 0, largest_gradient_norm_ = 0;
};

}  // namespace proxlag
