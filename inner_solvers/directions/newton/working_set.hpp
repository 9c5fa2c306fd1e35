// On the free variables and the active rows, the step d and the multipliers y solve
//     [H + delta M, J'; J, -1 / weight] [d; y] = [-slope; bound].
// A violated bound joins the working set, and one whose multiplier has the wrong sign leaves it. Nocedal and
// Wright, "Numerical Optimization", 2nd ed., section 16.5.
#pragma once

#include "inner_solvers/directions/newton/step_model.hpp"

namespace proxlag {

/// An estimate of the active set: the variables at a bound or a kink, and the rows outside their intervals.
/// On its face the step model is one quadratic, and one linear system gives the minimiser.
class WorkingSet {
public:
    /// A free variable is on one side of its kink; without a kink the side means nothing.
    enum class Variable : unsigned char { positive, negative, at_lower, at_upper, at_kink, fixed };
    enum class Row : unsigned char { inside, below, above };

    void reserve(const StepModel& model);
    /// The face that d = 0 lies on.
    void start_at_origin(const StepModel& model);
    /// Keeps the last working set, as far as it makes sense in a new model.
    void warm_start(const StepModel& model);

    /// Finds `minimiser` and `multipliers`. False if the linear algebra fails.
    bool minimise_on_face(StepModel& model);
    /// The correction to the minimiser when the rows move by `error` more than the model says.
    void second_order_correction(StepModel& model, ConstVectorRef error, VectorRef correction);

    /// Sets `system` to what is left of the face's equations, unregularised, after `step`. The smooth part's
    /// gradient with the present multipliers is in its head on entry, and the rows' changes in its tail.
    /// Returns its size.
    double residual(const StepModel& model, ConstVectorRef step, VectorRef system) const;

    /// The variables and rows whose bound or multiplier sign the minimiser violates.
    Index count_violations(const StepModel& model, double tolerance) {
        return scan(model, tolerance, Scan::count);
    }
    /// Adds each of them to the working set, or drops it.
    void exchange_violated(const StepModel& model, double tolerance) {
        scan(model, tolerance, Scan::exchange);
    }
    /// Takes the face that `point` lies on, after a search from there towards the minimiser.
    void move_to_face_of(const StepModel& model, const ModelPoint& point, double tolerance, bool may_release);

    [[nodiscard]] bool is_free(Index j) const { return variables[j] <= Variable::negative; }
    /// The interval of d_j on which the face's quadratic is the model.
    [[nodiscard]] double face_lower(const StepModel& model, Index j) const {
        const bool stops_at_kink =
            model.has_kinks && model.pieces[j].kink > 0 && variables[j] == Variable::positive;
        return stops_at_kink ? std::max(model.lower[j], model.kink_at[j]) : model.lower[j];
    }
    [[nodiscard]] double face_upper(const StepModel& model, Index j) const {
        const bool stops_at_kink =
            model.has_kinks && model.pieces[j].kink > 0 && variables[j] == Variable::negative;
        return stops_at_kink ? std::min(model.upper[j], model.kink_at[j]) : model.upper[j];
    }

    [[nodiscard]] const Vector& gradient() const { return gradient_; }

    std::vector<Variable> variables;
    std::vector<Row> rows;
    ModelPoint minimiser;
    Vector multipliers;
    /// The size of that residual before the last minimisation.
    double initial_residual = 0;

private:
    struct Parameters;

    enum class Scan { count, exchange };

    Index scan(const StepModel& model, double tolerance, Scan mode);
    void resize(const StepModel& model);
    [[nodiscard]] double active_position(const StepModel& model, Index j) const;
    /// The state of an active variable if the model's slope there is `slope`.
    [[nodiscard]] Variable state_after_release(const StepModel& model, Index j, double slope,
                                               double tolerance) const;
    static double residual_norm(const StepModel& model, ConstVectorRef system);
    [[nodiscard]] double kink_slope(const StepModel& model, Index j) const;
    [[nodiscard]] double row_residual(const StepModel& model, Index i, double change) const;
    void update_gradient(const StepModel& model);

    Mask kept_;
    Vector extra_, system_;
    /// The gradient of the face's quadratic at the minimiser, without the kinks.
    Vector gradient_;
};

}  // namespace proxlag
