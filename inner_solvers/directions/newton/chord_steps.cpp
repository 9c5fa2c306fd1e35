#include "inner_solvers/directions/newton/chord_steps.hpp"

#include "inner_solvers/prox_step.hpp"
#include "support/numeric.hpp"

namespace proxlag {

struct ChordSteps::Parameters {
    /// If more are needed, a new Newton step is the better buy.
    static constexpr int max_steps = 4;
    /// The chord method's rate is about twice what the Newton step achieved.
    static constexpr double first_rate_factor = 2;
    /// A slower contraction means that the matrix is out of date.
    static constexpr double max_rate = 0.5;
    /// A margin, since the stopping test measures another residual.
    static constexpr double tolerance_fraction = 0.5;
};

void ChordSteps::reserve(const StepModel& model) {
    system_.resize(model.variables() + model.rows());
    for (Vector* vector : {&step_, &trial_}) vector->resize(model.variables());
}

void ChordSteps::take(CurvedSubproblem& subproblem, StepModel& model, WorkingSet& set, const ProxStep& from,
                      double tolerance, VectorRef point) {
    const Index n = model.variables();
    double before = set.initial_residual;
    double value = composite_value(subproblem, point);
    for (int left = Parameters::max_steps; left > 0; --left) {
        subproblem.lagrangian_gradient(point, set.multipliers, system_.head(n));
        subproblem.row_change(point, system_.tail(model.rows()));
        step_ = point - from.x_bar;
        const double residual = set.residual(model, step_, system_);
        const double factor = left == Parameters::max_steps ? Parameters::first_rate_factor : 1;
        const double rate = factor * residual / std::exchange(before, residual);
        if (residual <= Parameters::tolerance_fraction * tolerance) return;
        if (!(rate < Parameters::max_rate && residual * std::pow(rate, left) <= tolerance)) return;
        // The next step refines this one anyway.
        model.solve(system_, infinity);
        if (model.project_step(point, system_.head(n), trial_) == StepModel::Projection::clipped) return;
        const double trial_value = composite_value(subproblem, trial_);
        if (!(trial_value <= value + from.round_off)) return;
        value = trial_value;
        point = trial_;
        set.multipliers += system_.tail(model.rows());
    }
}

}  // namespace proxlag
