// One step for each augmented Lagrangian subproblem, under a penalty so large that this is sequential
// quadratic programming. The step d minimises, within the bounds,
//
//     grad f'd + d'B d / 2 + the linearised rows' penalty,
//
// so J' sigma J is exact and B stands only for the Lagrangian's Hessian. The line search is on f plus the
// rows' merit, and allows for noise once that has been measured: Berahas, Byrd and Nocedal, "Derivative-free
// optimization of noisy functions via quasi-Newton methods", SIAM J. Optim. 29 (2019).
#pragma once

#include "steppers/linearised_rows.hpp"
#include "steppers/quasi_newton/hessian_approximation.hpp"
#include "steppers/stepper.hpp"

namespace proxlag {

class QuasiNewtonMethod final : public Stepper {
public:
    QuasiNewtonMethod(AugmentedLagrangian& lagrangian, ModelSolver& solver);

    /// False if a derivative is undefined.
    bool start(const Iterate& iterate);

    /// The residual is the largest entry of the Lagrangian's projected gradient.
    [[nodiscard]] State state() const override;
    bool makes_progress() override;
    /// Also finds the multipliers that belong to x, which with it are the one guess.
    bool factor() override;
    bool predict(int guess, Iterate& iterate) override;
    bool step() override;

private:
    struct Parameters;

    /// Copies the values and first derivatives at x. False if one is undefined.
    bool linearise();
    void start_with_long_steps();
    void set_model();
    /// Sets trial_, and returns the merit there.
    double try_step(double length);
    bool line_search();
    void lagrangian_gradient(VectorRef out);
    bool is_noisy();
    /// Goes on from x if more has been learnt of the errors of the functions.
    bool reassess_accuracy();

    AugmentedLagrangian& lagrangian_;
    ModelSolver& solver_;
    HessianApproximation hessian_;
    /// The problem's rows, and below them one for each of the Hessian's terms.
    SparseMatrix jacobian_;
    KinkedModel model_;
    Vector x_, trial_, gradient_before_, change_, scratch_;
    LinearisedRows rows_;
    Vector padded_;
    double weight_ = 1, objective_ = 0, step_length_ = 0, residual_ = infinity;
    /// The least so far, and the steps since either fell notably.
    double least_objective_ = infinity, least_residual_ = infinity;
    Index idle_steps_ = 0, short_steps_ = 0, revisions_ = 0;
    /// Whether B is still the identity.
    bool is_fresh_ = true;
};

}  // namespace proxlag
