// The methods that may go before the outer loop, and often leave it nothing to do.
#pragma once

#include "alm/attempt.hpp"
#include "steppers/barrier/barrier_stepper.hpp"
#include "steppers/fit/levenberg_marquardt.hpp"
#include "steppers/primal_dual/primal_dual_method.hpp"
#include "steppers/quasi_newton/quasi_newton_method.hpp"
#include "steppers/square/newton_method.hpp"

namespace proxlag {

/// Each returns `prepared` if it has got nowhere and left the iterate at its origin, and `unfinished` if the
/// outer loop should go on from where it has left it.
class FirstSteps {
public:
    explicit FirstSteps(LocalState& local) : local_(local) {}

    /// Orders the barrier method's matrix. False if there is none, or its factor costs too much.
    bool prepare_barrier();
    /// Finds the active bounds by smoothing them, where active-set steps would need hundreds of
    /// factorisations. The outcome is `stalled` where only the units keep it from the solution.
    Outcome barrier(Attempt& attempt);
    /// Solves a smooth problem that has no Hessian with about one evaluation a step, where first-order
    /// subproblems would take tens of times as many.
    Outcome quasi_newton();
    /// Fits data, and solves a model with external functions, with one Jacobian a step.
    Outcome gauss_newton();
    /// Keeps the steps of an inexact prox short, where the rows have only products.
    Outcome primal_dual();
    /// One short subproblem under a very large penalty. Newton's method on it is sequential quadratic
    /// programming (Nocedal and Wright, "Numerical Optimization", chapters 17 and 18): much the fastest near
    /// a solution or under linear constraints, but apt to crawl along curved ones.
    Outcome sqp(const Attempt& attempt);
    /// Solves a square system, such as a simulation.
    Outcome newton();

private:
    struct Parameters;

    Outcome follow_path(BarrierStart start, double penalty);
    /// Decides where the outer loop is to go on after a path that has stalled.
    Outcome leave_path(bool can_change_units);
    Outcome follow_path_without_objective();
    [[nodiscard]] bool path_needs_other_units() const;
    Outcome take_steps(Stepper& stepper, Index most_steps, Phase phase);

    /// Leaves the outer loop the point at which such steps have ended, if it is of use.
    Outcome hand_over(Outcome outcome, ConstVectorRef x);

    LocalState& local_;
    Iterate& iterate_ = local_.iterate;
    /// Made when first needed.
    std::optional<BarrierStepper> barrier_;
    std::optional<QuasiNewtonMethod> quasi_newton_;
    std::optional<LevenbergMarquardt> gauss_newton_;
    std::optional<PrimalDualMethod> primal_dual_;
    std::optional<NewtonMethod> newton_;
};

}  // namespace proxlag
