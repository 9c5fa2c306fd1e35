#include "inner_solvers/directions/newton/working_set.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct WorkingSet::Parameters {
    /// Enough for the signs of multipliers, and usually met without refinement.
    static constexpr double solve_accuracy = 1e-7;
    /// A larger relative residual calls for more regularisation.
    static constexpr double max_solve_error = 1e-3;
    /// A second-order correction is small, so it needs less.
    static constexpr double correction_accuracy = 1e-6;
    /// Keeps the distance to a row finite where its gradient vanishes.
    static constexpr double min_row_norm = 1e-8;
    /// A bound that is crossed by less does not become active.
    static constexpr double bound_round_off = 10 * epsilon;
};

namespace {

using Variable = WorkingSet::Variable;
using Row = WorkingSet::Row;

/// The state of a variable that is active wherever it is at a bound or a kink.
Variable state_at(const StepModel& model, Index j, double d) {
    if (model.lower[j] == model.upper[j]) return Variable::fixed;
    if (d <= model.lower[j]) return Variable::at_lower;
    if (d >= model.upper[j]) return Variable::at_upper;
    if (model.pieces[j].kink > 0 && d == model.kink_at[j]) return Variable::at_kink;
    return d >= model.kink_at[j] ? Variable::positive : Variable::negative;
}

bool is_equality(const StepModel& model, Index i) { return model.psi->lower[i] == model.psi->upper[i]; }

Row row_at(const StepModel& model, Index i, double change) {
    if (is_equality(model, i) || change > model.psi->upper[i]) return Row::above;
    return change < model.psi->lower[i] ? Row::below : Row::inside;
}

}  // namespace

void WorkingSet::reserve(const StepModel& model) {
    const Index size = model.variables() + model.rows();
    variables.reserve(model.variables());
    rows.reserve(model.rows());
    kept_.reserve(size);
    extra_.resize(size);
    system_.resize(size);
    gradient_.resize(model.variables());
    multipliers.resize(model.rows());
    minimiser.reserve(model.variables(), model.rows());
}

void WorkingSet::resize(const StepModel& model) {
    reserve(model);
    variables.resize(model.variables());
    rows.resize(model.rows());
    kept_.resize(model.variables() + model.rows());
    extra_.setZero();
    minimiser.reset(model.variables(), model.rows());
}

void WorkingSet::start_at_origin(const StepModel& model) {
    resize(model);
    for (Index i = 0; i < model.rows(); ++i) {
        rows[i] = row_at(model, i, 0);
        multipliers[i] = model.psi->weights[i] * model.excess(i, 0);
    }
    update_gradient(model);
    for (Index j = 0; j < model.variables(); ++j) {
        variables[j] = state_at(model, j, 0);
        if (!is_free(j)) variables[j] = state_after_release(model, j, gradient_[j], 0);
    }
    multipliers.setZero();
}

void WorkingSet::warm_start(const StepModel& model) {
    for (Index j = 0; j < model.variables(); ++j) {
        const Variable here = state_at(model, j, 0);
        const bool was_active = !is_free(j) && variables[j] != Variable::fixed;
        // A piece that is not simply the bounds may have moved since.
        const bool same_piece = variables[j] == Variable::at_kink
                                    ? model.pieces[j].kink > 0 && model.lower[j] < model.kink_at[j] &&
                                          model.kink_at[j] < model.upper[j]
                                    : std::isfinite(active_position(model, j));
        if (here == Variable::fixed || !was_active || !same_piece) variables[j] = here;
    }
    for (Index i = 0; i < model.rows(); ++i) {
        const double bound = rows[i] == Row::below ? model.psi->lower[i] : model.psi->upper[i];
        if (is_equality(model, i) || !std::isfinite(bound)) rows[i] = row_at(model, i, 0);
    }
}

double WorkingSet::active_position(const StepModel& model, Index j) const {
    if (variables[j] == Variable::at_kink) return model.kink_at[j];
    return variables[j] == Variable::at_upper ? model.upper[j] : model.lower[j];
}

void WorkingSet::update_gradient(const StepModel& model) {
    transposed_product(*model.psi->jacobian, multipliers, gradient_);
    gradient_ += model.slope + minimiser.hessian_step +
                 (model.curvature + model.regularisation.value() * model.metric).cwiseProduct(minimiser.step);
}

double WorkingSet::kink_slope(const StepModel& model, Index j) const {
    if (!model.has_kinks) return 0;
    return variables[j] == Variable::positive ? model.pieces[j].kink : -model.pieces[j].kink;
}

double WorkingSet::row_residual(const StepModel& model, Index i, double change) const {
    if (rows[i] == Row::inside) return 0;
    const double bound = rows[i] == Row::below ? model.psi->lower[i] : model.psi->upper[i];
    return bound - change - multipliers[i] * extra_[model.variables() + i];
}

double WorkingSet::residual_norm(const StepModel& model, ConstVectorRef system) {
    const auto row_distances =
        system.tail(model.rows()).array() / model.row_norms.array().max(Parameters::min_row_norm);
    return worse(max_norm(system.head(model.variables())), max_norm(row_distances.matrix()));
}

double WorkingSet::residual(const StepModel& model, ConstVectorRef step, VectorRef system) const {
    const Index n = model.variables();
    for (Index j = 0; j < n; ++j) {
        const double of_g = model.pieces[j].slope + model.curvature[j] * step[j] + kink_slope(model, j);
        system[j] = is_free(j) ? -system[j] - of_g : 0;
    }
    for (Index i = 0; i < model.rows(); ++i) system[n + i] = row_residual(model, i, system[n + i]);
    return residual_norm(model, system);
}

// Solves for the change from the last multipliers, so that the solution's error shrinks with the residual.
bool WorkingSet::minimise_on_face(StepModel& model) {
    const Index n = model.variables();
    const Index m = model.rows();
    for (Index j = 0; j < n; ++j) {
        kept_[j] = is_free(j) ? 1 : 0;
        minimiser.step[j] = is_free(j) ? 0 : active_position(model, j);
    }
    for (Index i = 0; i < m; ++i) {
        kept_[n + i] = rows[i] == Row::inside ? 0 : 1;
        extra_[n + i] = -1 / model.psi->weights[i];
        if (rows[i] == Row::inside) multipliers[i] = 0;
    }
    if (!model.factor(kept_, extra_)) return false;

    if (minimiser.step.isZero(0)) {
        minimiser.reset(n, m);
    } else {
        model.update_products(minimiser);
    }
    update_gradient(model);
    for (Index j = 0; j < n; ++j) system_[j] = is_free(j) ? -gradient_[j] - kink_slope(model, j) : 0;
    for (Index i = 0; i < m; ++i) system_[n + i] = row_residual(model, i, minimiser.jacobian_step[i]);
    initial_residual = residual_norm(model, system_);
    if (!(model.solve(system_, Parameters::solve_accuracy) < Parameters::max_solve_error)) return false;
    minimiser.step += system_.head(n);
    multipliers += system_.tail(m);
    model.update_products(minimiser);
    update_gradient(model);
    return true;
}

void WorkingSet::second_order_correction(StepModel& model, ConstVectorRef error, VectorRef correction) {
    system_.head(model.variables()).setZero();
    system_.tail(model.rows()) = -error;
    model.solve(system_, Parameters::correction_accuracy);
    correction = system_.head(model.variables());
}

Variable WorkingSet::state_after_release(const StepModel& model, Index j, double slope,
                                         double tolerance) const {
    const double d = active_position(model, j);
    const double kink = model.pieces[j].kink;
    const bool rises_positive = d >= model.kink_at[j];
    const bool falls_positive = d > model.kink_at[j];
    if (d < model.upper[j] && slope + (rises_positive ? kink : -kink) < -tolerance) {
        return rises_positive ? Variable::positive : Variable::negative;
    }
    if (d > model.lower[j] && slope + (falls_positive ? kink : -kink) > tolerance) {
        return falls_positive ? Variable::positive : Variable::negative;
    }
    return variables[j];
}

Index WorkingSet::scan(const StepModel& model, double tolerance, Scan mode) {
    Index found = 0;
    for (Index j = 0; j < model.variables(); ++j) {
        Variable state = variables[j];
        const double d = minimiser.step[j];
        if (!is_free(j)) {
            state = state_after_release(model, j, gradient_[j], tolerance);
        } else if (const double inside = clip(d, face_lower(model, j), face_upper(model, j)); inside != d) {
            if (square(d - inside) * model.metric[j] > square(Parameters::bound_round_off))
                state = state_at(model, j, inside);
        }
        found += state != variables[j] ? 1 : 0;
        if (mode == Scan::exchange) variables[j] = state;
    }
    for (Index i = 0; i < model.rows(); ++i) {
        Row state = rows[i];
        if (state == Row::inside) {
            const double multiplier = model.psi->weights[i] * model.excess(i, minimiser.jacobian_step[i]);
            if (std::abs(multiplier) * model.row_norms[i] > tolerance)
                state = multiplier > 0 ? Row::above : Row::below;
        } else if (!is_equality(model, i)) {
            const double wrong_sign = state == Row::above ? -multipliers[i] : multipliers[i];
            if (wrong_sign * model.row_norms[i] > tolerance) state = Row::inside;
        }
        found += state != rows[i] ? 1 : 0;
        if (mode == Scan::exchange) rows[i] = state;
    }
    return found;
}

void WorkingSet::move_to_face_of(const StepModel& model, const ModelPoint& point, double tolerance,
                                 bool may_release) {
    for (Index j = 0; j < model.variables(); ++j) {
        const double d = point.step[j];
        const double wanted = minimiser.step[j];
        if (is_free(j)) {
            const bool blocked =
                wanted < d ? d <= face_lower(model, j) : wanted > d && d >= face_upper(model, j);
            if (blocked || d < face_lower(model, j) || d > face_upper(model, j))
                variables[j] = state_at(model, j, d);
        } else if (d != wanted) {
            variables[j] = state_at(model, j, d);
        } else if (may_release) {
            variables[j] = state_after_release(model, j, gradient_[j], tolerance);
        }
    }
    for (Index i = 0; i < model.rows(); ++i) rows[i] = row_at(model, i, point.jacobian_step[i]);
}

}  // namespace proxlag
