#pragma once

// The Levenberg-Marquardt method, with rows and separable terms. The step d minimises
//
//     grad f'd + d'(H + lambda D^2) d / 2 + g(x + d) + the linearised rows' penalty,
//
// with lambda such that |D d| is about the trust radius, or zero: Moré, "The Levenberg-Marquardt algorithm:
// implementation and theory" (1978). H is the Gauss-Newton Hessian or the whole one, whichever predicted the
// last step better: Dennis, Gay and Welsch, "An adaptive nonlinear least-squares algorithm", ACM TOMS 7
// (1981). For an external function the whole one has a secant estimate in it. Each step takes one Jacobian.

#include <array>

#include "steppers/linearised_rows.hpp"
#include "steppers/stepper.hpp"

namespace proxlag {

class LevenbergMarquardt final : public Stepper {
public:
    /// The problem must be a model with a Hessian.
    LevenbergMarquardt(AugmentedLagrangian& lagrangian, ModelSolver& solver);

    /// False if a derivative is undefined.
    bool start(const Iterate& iterate);

    [[nodiscard]] State state() const override;
    bool makes_progress() override;
    bool factor() override;
    bool predict(int guess, Iterate& iterate) override;
    double promised_gain() override;
    bool step() override;

private:
    struct Parameters;
    enum Model : std::size_t { gauss_newton, whole };

    /// Copies the values and derivatives at x. False if one is undefined.
    bool linearise();
    void update_metric();
    [[nodiscard]] double norm(ConstVectorRef step) const;
    bool solve(double damping);
    /// Finds the damping that suits the radius, and the step with it.
    bool solve_within_radius();
    /// Sets trial_ and move_, for this fraction of the solver's step.
    void move(double length);
    /// Of the merit, between x and trial_: as a model says, and as it is.
    double predicted_change(Model model);
    double actual_change();
    /// Solves again with the rows' curvature at trial_ taken into account. Returns the change that is left.
    double correct(double change);
    /// The same for the curvature of the residuals.
    double accelerate(double change);
    /// Keeps the solver's step if it is within `longest` of the trial point, and better.
    double try_corrected(double change, double longest);
    void return_to_uncorrected();
    void adapt_radius(double change, double predicted);
    [[nodiscard]] double rounding();

    AugmentedLagrangian& lagrangian_;
    ModelSolver& solver_;
    LinearisedRows rows_;
    KinkedModel model_;
    SparseMatrix jacobian_, damped_;
    /// On the pattern of the problem's.
    std::array<SparseMatrix, 2> hessians_;
    std::vector<Piece> pieces_;
    /// D^2, and what it is mostly made of.
    Vector metric_, largest_curvatures_;
    Vector x_, trial_, move_, scratch_, row_change_, uncorrected_, plain_gradient_;
    Model model_in_use_ = gauss_newton;
    double weight_ = 1, objective_ = 0, terms_ = 0, radius_ = infinity, damping_ = 0, step_length_ = 0;
    double residual_ = infinity, least_residual_ = infinity;
    Index idle_steps_ = 0, revisions_ = 0;
    bool is_fit_ = false;
};

}  // namespace proxlag
