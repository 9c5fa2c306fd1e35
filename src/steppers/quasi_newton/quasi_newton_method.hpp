// One step for each augmented Lagrangian subproblem, under a penalty so large that this is sequential
// quadratic programming. The step d minimises, within the bounds,
//
//     grad f'd + d'B d / 2 + sum_i sigma_i dist^2(c_i + J_i d + y_i / sigma_i, D_i) / 2,
//
// so J' sigma J is exact and B stands only for the Lagrangian's Hessian. The model's multipliers are the next
// y. The line search is on f + sum_i nu_i violation_i, with Powell's rule for nu: Nocedal and Wright,
// "Numerical Optimization", 2nd ed., sections 18.3 and 18.4.
#pragma once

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
    void set_model();
    /// sum_i nu_i violation_i, for these values of the rows.
    [[nodiscard]] double weighted_violation(ConstVectorRef rows) const;
    /// Sets trial_, and returns the merit there.
    double try_step(double length);
    bool line_search();
    void lagrangian_gradient(VectorRef out);

    AugmentedLagrangian& lagrangian_;
    ModelSolver& solver_;
    HessianApproximation hessian_;
    /// The problem's rows, and below them one for each of the Hessian's terms.
    SparseMatrix jacobian_;
    KinkedModel model_;
    Vector x_, trial_, gradient_before_, change_, scratch_;
    Vector rows_, predicted_rows_, row_scales_, multipliers_, merit_weights_, padded_;
    double weight_ = 1, objective_ = 0, step_length_ = 0, residual_ = infinity;
    /// The least so far, and the steps since either fell notably.
    double least_objective_ = infinity, least_residual_ = infinity;
    Index idle_steps_ = 0;
    /// Whether the last step could meet the linearised rows, and whether B is still the identity.
    bool is_consistent_ = true, is_fresh_ = true;
};

}  // namespace proxlag
