#pragma once

#include "problem/accuracy.hpp"
#include "problem/curved_subproblem.hpp"
#include "problem/evaluator.hpp"
#include "problem/nonsmooth_sum.hpp"
#include "problem/structure.hpp"

namespace proxlag {

/// Sees each iterate of the inner solver.
class InnerObserver {
public:
    virtual ~InnerObserver() = default;
    /// False ends the subproblem.
    virtual bool proceed(const InnerIterate& inner) = 0;
    /// After false, the subproblem will be ended at its next iterate.
    virtual bool tolerates_unsettled_active_set() { return true; }
};

/// The subproblem of the outer loop. With s the projection of c + y / sigma on D,
///     psi = weight f + y'(c - s) + |c - s|^2_sigma / 2,   w = y + sigma (c - s),   grad psi = weight grad f
///     + J'w.
///
/// Scaling a row is the same as scaling its penalty, so c stays in the user's units. Multipliers carry
/// the objective's weight.
class AugmentedLagrangian final : public CurvedSubproblem {
public:
    AugmentedLagrangian(Problem& problem, Budget& budget);

    /// Reads the problem's bounds anew and forgets the last solve.
    void restart();
    /// Makes it the plain Lagrangian again, wherever an exception has left it.
    void abandon_subproblem();
    void set_parameters(double weight, ConstVectorRef multipliers, ConstVectorRef penalties);
    void set_units(ConstVectorRef units);
    /// Forgets the Newton multipliers, which belong to the point that is being left.
    void forget_estimate();

    /// Runs the inner solver within the budget, to which it books the iterations.
    InnerResult minimise(InnerSolver& solver, VectorRef x, InnerRequest request, InnerObserver& observer);

    double value(ConstVectorRef x) override;
    void gradient(ConstVectorRef x, VectorRef out) override;
    NonsmoothSum& nonsmooth() override { return nonsmooth_; }
    double round_off(double value) override;
    double stationarity(ConstVectorRef x, ConstVectorRef gradient, ConstVectorRef subgradient,
                        double step) override;
    bool proceed(const InnerIterate& iterate) override;

    void forward_backward(ProxStep& point) override {
        if (!nonsmooth_.takes_fused_step(point)) Subproblem::forward_backward(point);
    }

    /// Has g infer what Newton steps need of its terms, if the problem has second derivatives.
    void probe_terms();
    /// What keeps Newton directions from this problem, short of asking for the Hessian, which can be costly.
    const char* obstacle_to_any_newton();
    const char* obstacle_to_newton() override;
    const std::shared_ptr<KktSolver>& kkt() override;
    const KinkedModel* second_order_model(ConstVectorRef x) override;
    const KinkedModel* model_with_operator(ConstVectorRef x) override;
    HessianOperator& hessian_operator() override { return hessian_operator_; }
    void note_work(Index entries) override {
        evaluator.budget.check();
        evaluator.work += static_cast<double>(entries);
    }
    void row_change(ConstVectorRef point, VectorRef out) override;
    void lagrangian_gradient(ConstVectorRef point, ConstVectorRef multipliers, VectorRef out) override;
    void take_multipliers(ConstVectorRef multipliers, double step_length) override;
    [[nodiscard]] bool has_hessian_product() const override;
    void hessian_product(ConstVectorRef x, ConstVectorRef v, VectorRef out) override;
    void partial_gradient(ConstVectorRef x, const std::vector<bool>& wanted, VectorRef out) override;
    [[nodiscard]] bool has_only_bounds() const override { return problem().nonsmooth.empty(); }
    void pieces(ConstVectorRef x, Piece* out) override;
    void note_factorization() override;
    void note_nonconvexity() override {
        met_nonconvexity = true;
        nonconvex_factorization_ = evaluator.counts.factorizations;
    }
    [[nodiscard]] bool last_step_was_nonconvex() const {
        return met_nonconvexity && nonconvex_factorization_ == evaluator.counts.factorizations;
    }
    bool note_unsettled_active_set() override { return observer_->tolerates_unsettled_active_set(); }

    /// As Accuracy's two methods.
    bool reassess_accuracy(ConstVectorRef x, ConstVectorRef multipliers);
    bool refines_for_verdict(double tolerance);

    /// Projects on D.
    void project(ConstVectorRef z, VectorRef nearest) const;
    /// c(x) minus its projection on D, and the largest entry of that, which is infinite where c is undefined.
    const Vector& row_violations(ConstVectorRef x);
    double violation(ConstVectorRef x);

    [[nodiscard]] const Problem& problem() const { return evaluator.problem(); }
    [[nodiscard]] double weight() const { return weight_; }
    [[nodiscard]] const Vector& penalties() const { return penalties_; }
    /// s and w at the last point.
    [[nodiscard]] const Vector& projection() const { return projection_; }
    [[nodiscard]] const Vector& first_order_multipliers() const { return first_order_multipliers_; }
    /// The multipliers of the last Newton step, or null.
    [[nodiscard]] const Vector* newton_multipliers() const { return has_estimate_ ? &estimate_ : nullptr; }

    Evaluator evaluator;
    Accuracy accuracy{evaluator};
    Structure structure;
    /// Whether a Newton step of this solve has met negative curvature.
    bool met_nonconvexity = false;
    /// Whether a method for convex problems has seen proof that this is not one.
    bool method_is_unfit = false;

private:
    [[nodiscard]] bool has_only_boxes() const;
    [[nodiscard]] bool needs_objective_gradient() const;
    /// All of the model but its Hessian.
    void linearise(ConstVectorRef x);
    bool estimate_is_consistent();
    void measure_row_sizes();
    const Vector& multipliers_for_hessian();

    NonsmoothSum nonsmooth_;
    InnerObserver* observer_ = nullptr;
    /// The budget's count when the running subproblem began, and the most that it may add.
    Index iterations_before_ = 0, most_iterations_ = 0, nonconvex_factorization_ = 0;
    double weight_ = 1;
    Vector multipliers_, penalties_;

    Vector shifted_, projection_, first_order_multipliers_, gradient_, residual_, row_sizes_, row_scratch_,
        row_changes_, row_violations_;
    double value_ = 0;
    bool value_is_current_ = false, gradient_is_current_ = false, row_sizes_are_current_ = false,
         violations_are_current_ = false;

    std::shared_ptr<KktSolver> kkt_;
    KinkedModel model_;
    HessianOperator hessian_operator_{evaluator};
    Vector model_constraints_, estimate_, estimate_gradient_;
    bool has_estimate_ = false;
    double last_penalty_term_ = 0;
};

}  // namespace proxlag
