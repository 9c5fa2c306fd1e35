#pragma once

#include "inner_solvers/directions/free_variables.hpp"
#include "proxlag/inner_solver.hpp"

namespace proxlag {

/// Limited-memory BFGS. Where g has pieces it is structured: it models psi on the variables that the
/// prox left free. Otherwise it models the whole fixed-point residual.
class LbfgsDirection final : public Direction {
public:
    explicit LbfgsDirection(Index memory) : memory_(memory) {}

    void start(Subproblem& subproblem, Index size, const InnerRequest& request) override;
    bool propose(Subproblem& subproblem, const ProxStep& from, double threshold, VectorRef target) override;
    void adjust(VectorRef trial) override;
    void accept(const ProxStep& from, const ProxStep& to, double fraction) override;

private:
    /// The two-loop recursion on direction_, with each pair cut down to the free variables.
    template <class Free>
    bool apply_inverse_hessian(const Free& free);
    [[nodiscard]] Index column(Index age) const { return (newest_ + memory_ - age) % memory_; }

    Index memory_;
    Index stored_ = 0, newest_ = 0;
    Matrix moves_, changes_;
    Vector curvatures_, coefficients_;
    /// Grows while steps meet no positive curvature, which BFGS cannot learn from.
    double boldness_ = 1;

    bool structured_ = false;
    FreeVariables free_;
    Vector direction_;
};

}  // namespace proxlag
