// With d the minimiser of the step model m, and e its second-order correction, backtracks on t until
//     (psi + g)(x_bar + t d + t^2 e) - (psi + g)(x_bar) <= c t m(d).
// Nocedal and Wright, "Numerical Optimization", 2nd ed., sections 3.1 (the Armijo condition), 3.4 (a modified
// Hessian) and 15.6 (the correction).
#pragma once

#include "inner_solvers/directions/newton/active_set_method.hpp"
#include "inner_solvers/directions/newton/chord_steps.hpp"
#include "inner_solvers/directions/newton/interior_method.hpp"
#include "inner_solvers/directions/newton/negative_curvature_step.hpp"
#include "proxlag/inner_solver.hpp"

namespace proxlag {

/// A regularised Newton step at x_bar, on a model that keeps the kinks of psi and g. It checks its own step
/// against values of psi + g, which cost less than PANOC's test and allow a second-order correction.
class NewtonDirection final : public Direction {
public:
    /// Another phase may do all of a cold solve, and the first warm one is not to allocate.
    explicit NewtonDirection(Index variables = 0, Index rows = 0) { reserve(variables, rows); }

    void start(Subproblem& subproblem, Index size, const InnerRequest& request) override;
    bool propose(Subproblem& subproblem, const ProxStep& from, double threshold, VectorRef target) override;
    [[nodiscard]] bool uses_bar_gradient() const override { return true; }
    [[nodiscard]] bool wants_to_continue() const override { return wants_to_continue_; }
    [[nodiscard]] Index patience() const override;

private:
    struct Parameters;

    enum class ModelOutcome { reduced, not_reduced, abandoned };

    /// Leaves the memory untouched, so that it costs nothing until it is used.
    void reserve(Index variables, Index rows);
    /// Looks for a point of the model below its value at zero.
    ModelOutcome minimise_model();
    /// Finds a point of the step's arc that is low enough.
    NewtonStepOutcome line_search(const ProxStep& from, VectorRef target);
    /// Bends the arc towards the rows' linearisation while that helps. Returns the change at its end.
    double second_order_corrections(const ProxStep& from, double change, VectorRef target);
    /// Sets `target` to x_bar + t d + t^2 correction, where t is the step length, and returns the change of
    /// psi + g there.
    double try_point(const ProxStep& from, double step_length, ConstVectorRef correction, VectorRef target);
    void adapt_regularisation(const NewtonStepOutcome& outcome);
    /// Follows a full step with chord steps, or with one of negative curvature.
    void reuse_factor(const ProxStep& from, const NewtonStepOutcome& outcome, VectorRef target);

    CurvedSubproblem* subproblem_ = nullptr;
    StepModel model_;
    WorkingSet set_;
    ActiveSetMethod active_set_;
    InteriorMethod interior_;
    ChordSteps chord_steps_;
    NegativeCurvatureStep negative_curvature_step_;
    Vector correction_, next_correction_, row_error_, outside_;
    double tolerance_ = 0;
    /// How far psi + g may rise, thanks to round-off or a nonmonotone merit.
    double allowed_increase_ = 0;
    /// How many models in a row were left short of their minimiser.
    int unfinished_steps_ = 0;
    bool wants_to_continue_ = false, has_working_set_ = false;
};

}  // namespace proxlag
