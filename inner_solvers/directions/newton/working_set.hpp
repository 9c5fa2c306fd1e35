#pragma once

#include "inner_solvers/directions/newton/step_model.hpp"

namespace proxlag {

/// A guess at which variables are held and which rows are outside their intervals. On the face that
/// it picks out, the step model is one quadratic, and one linear system gives its minimiser.
class WorkingSet {
public:
    /// A free variable is on one side of its kink; without a kink the side means nothing.
    enum class Variable : unsigned char { positive, negative, at_lower, at_upper, at_kink, pinned };
    enum class Row : unsigned char { inside, below, above };

    /// The face that d = 0 lies on.
    void guess_from_origin(const StepModel& model);
    /// Keeps the last guess, as far as it makes sense in a new model.
    void carry_over(const StepModel& model);

    /// Finds `minimiser` and `forces`. False if the linear algebra fails.
    bool minimise_on_face(StepModel& model);
    /// The correction to the minimiser when the rows move by `error` more than the model says.
    void correct(StepModel& model, ConstVectorRef error, VectorRef correction);

    /// Sets `system` to what is left of the face's equations, undamped, after `step`. The smooth part's
    /// gradient with the present forces is in its head on entry, and the rows' changes in its tail.
    /// Returns its size.
    double residual(const StepModel& model, ConstVectorRef step, VectorRef system) const;

    /// Counts the entries on which the minimiser contradicts the guess, and corrects them if `apply`.
    Index contradictions(const StepModel& model, double tolerance, bool apply);
    /// Takes the face that `point` lies on, after a search from there towards the minimiser.
    void follow(const StepModel& model, const ModelPoint& point, double tolerance, bool may_release);

    [[nodiscard]] bool is_free(Index j) const { return variables[j] <= Variable::negative; }
    /// The interval of d_j on which the face's quadratic is the model.
    [[nodiscard]] double cell_lower(const StepModel& model, Index j) const {
        const bool stops_at_kink =
            model.has_kinks && model.pieces[j].kink > 0 && variables[j] == Variable::positive;
        return stops_at_kink ? std::max(model.lower[j], model.kink_at[j]) : model.lower[j];
    }
    [[nodiscard]] double cell_upper(const StepModel& model, Index j) const {
        const bool stops_at_kink =
            model.has_kinks && model.pieces[j].kink > 0 && variables[j] == Variable::negative;
        return stops_at_kink ? std::min(model.upper[j], model.kink_at[j]) : model.upper[j];
    }

    [[nodiscard]] const Vector& slopes() const { return slopes_; }

    std::vector<Variable> variables;
    std::vector<Row> rows;
    ModelPoint minimiser;
    Vector forces;
    /// The size of that residual before the last minimisation.
    double first_residual = 0;

private:
    void resize(const StepModel& model);
    [[nodiscard]] double held_position(const StepModel& model, Index j) const;
    /// The state of a held variable if the model's slope there is `slope`.
    [[nodiscard]] Variable released(const StepModel& model, Index j, double slope, double tolerance) const;
    static double size_of(const StepModel& model, ConstVectorRef system);
    [[nodiscard]] double kink_slope(const StepModel& model, Index j) const;
    [[nodiscard]] double row_residual(const StepModel& model, Index i, double change) const;
    void update_slopes(const StepModel& model);

    Mask kept_;
    Vector extra_, system_;
    /// The slope of the face's quadratic at the minimiser, without the kinks.
    Vector slopes_;
};

}  // namespace proxlag
