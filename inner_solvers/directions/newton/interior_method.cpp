#include "inner_solvers/directions/newton/interior_method.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct InteriorMethod::Parameters {
    /// A safeguard: a few dozen are usual.
    static constexpr int max_iterations = 100;
    /// How far inside its bounds an unknown starts, in its own units.
    static constexpr double cold_margin = 0.1;
    /// A warm start stays closer, but not so close that its steps are blocked.
    static constexpr double min_warm_margin = 1e-3;
    /// Of an interval's width, so that the start is well inside a narrow one.
    static constexpr double max_margin_fraction = 0.25;
    /// An interval with less room is a point, up to round-off.
    static constexpr double min_margin = 1e-14;
    /// Within this many margins of a bound, a dual starts from its estimate.
    static constexpr double near_bound_margins = 2;
    /// Keeps the first duals positive at a stationary point.
    static constexpr double min_gradient_term = 1e-3;
    /// Gives a unit to a row whose gradient vanishes.
    static constexpr double min_row_norm = 1e-8;

    /// The predictor only sets the centring and the second-order term.
    static constexpr double predictor_accuracy = 1e-4;
    /// The corrector is the step that is taken.
    static constexpr double corrector_accuracy = 1e-8;
    /// A direction with a larger relative residual is of no use.
    static constexpr double max_solve_error = 1e-2;
    /// Mehrotra's choice.
    static constexpr int centring_exponent = 3;
    /// Keeps the target off the boundary.
    static constexpr double min_centring = 1e-6;
    /// The usual value: long steps that stay interior.
    static constexpr double fraction_to_boundary = 0.995;
    /// Keeps the step length finite where no bound blocks it.
    static constexpr double min_inverse_length = 1e-300;

    /// The duality gap, relative to the model's reduction, at which the active set shows.
    static constexpr double relative_gap = 1e-6;
    /// Times the squared tolerance, for a model with next to no reduction.
    static constexpr double absolute_gap = 1e-6;
    /// The gap means little until the linear residual has fallen by this factor.
    static constexpr double converged_infeasibility = 1e-6;
    /// If it has fallen by this one, active-set steps can finish the work.
    static constexpr double usable_infeasibility = 1e-2;
};

// Duals that start far too small block every step, so they start at the size of what they must balance.
double InteriorMethod::largest_gradient_term(const StepModel& model) {
    double largest = std::max(max_norm(model.slope), Parameters::min_gradient_term);
    for (Index i = 0; i < model.rows(); ++i) {
        if (model.psi->lower[i] == model.psi->upper[i]) continue;
        largest =
            std::max(largest, model.psi->weights[i] * std::abs(model.excess(i, 0)) * model.row_norms[i]);
    }
    return largest;
}

void InteriorMethod::reserve(const StepModel& model) {
    const Index size = model.variables() + model.rows();
    for (Vector* vector :
         {&unknowns_, &barrier_, &extra_, &residual_, &system_, &direction_, &gradient_terms_})
        vector->resize(size);
    for (Vector* vector : {&point.step, &point.hessian_step}) vector->resize(model.variables());
    for (Vector* vector : {&point.jacobian_step, &multipliers_}) vector->resize(model.rows());
    kept_.reserve(size);
    bounds_.reserve(2 * size);
}

void InteriorMethod::start(const StepModel& model, const WorkingSet& set, const ModelPoint* warm_start) {
    const Index n = model.variables();
    const Index size = n + model.rows();
    for (Vector* vector :
         {&unknowns_, &barrier_, &extra_, &residual_, &system_, &direction_, &gradient_terms_, &multipliers_})
        vector->setZero();
    kept_.resize(size);
    point.reset(n, model.rows());
    bounds_.clear();

    const double start_margin =
        warm_start == nullptr
            ? Parameters::cold_margin
            : clip(max_norm(warm_start->step), Parameters::min_warm_margin, Parameters::cold_margin);
    const double complementarity =
        largest_gradient_term(model) * square(start_margin) / Parameters::cold_margin;
    for (Index k = 0; k < size; ++k) {
        const bool is_row = k >= n;
        const double lower = is_row ? model.psi->lower[k - n] : set.face_lower(model, k);
        const double upper = is_row ? model.psi->upper[k - n] : set.face_upper(model, k);
        const double unit = is_row ? std::max(model.row_norms[k - n], Parameters::min_row_norm)
                                   : 1 / std::sqrt(model.metric[k]);
        const bool is_active = !is_row && model.pieces[k].kink > 0 && !set.is_free(k);
        const double margin =
            std::min(start_margin * unit, Parameters::max_margin_fraction * (upper - lower));
        const double estimate = warm_start == nullptr ? 0
                                : is_row              ? warm_start->jacobian_step[k - n]
                                                      : warm_start->step[k];
        const double dual_estimate = warm_start == nullptr ? 0
                                     : is_row              ? -set.multipliers[k - n]
                                                           : set.gradient()[k];
        unknowns_[k] = is_active ? set.minimiser.step[k] : clip(estimate, lower + margin, upper - margin);
        if (is_row && !(margin > Parameters::min_margin * unit)) multipliers_[k - n] = -dual_estimate;
        const bool is_interior = !is_active && margin > Parameters::min_margin * unit;
        kept_[k] = (is_row ? lower > -infinity || upper < infinity : is_interior) ? 1 : 0;
        if (!is_interior) continue;
        for (const auto& [bound, side] : {std::pair(lower, 1.0), std::pair(upper, -1.0)}) {
            const double distance = side * (unknowns_[k] - bound);
            if (!(distance < infinity)) continue;
            const double least_dual =
                distance < Parameters::near_bound_margins * margin ? side * dual_estimate : 0;
            bounds_.push_back({k, side, distance, std::max(complementarity / distance, least_dual), 0, 0});
        }
    }
    for (const Bound& bound : bounds_) {
        if (bound.unknown >= n) multipliers_[bound.unknown - n] -= bound.side * bound.dual;
    }
}

bool InteriorMethod::factor(StepModel& model) {
    const Index n = model.variables();
    barrier_.setZero();
    for (const Bound& bound : bounds_) barrier_[bound.unknown] += bound.dual / bound.distance;
    extra_.head(n) = barrier_.head(n);
    for (Index i = 0; i < model.rows(); ++i) {
        extra_[n + i] = -1 / model.psi->weights[i] - (barrier_[n + i] > 0 ? 1 / barrier_[n + i] : 0);
    }
    if (!model.factor(kept_, extra_)) return false;

    point.step = unknowns_.head(n);
    model.update_products(point);
    transposed_product(*model.psi->jacobian, multipliers_, residual_.head(n));
    for (Index j = 0; j < n; ++j) {
        residual_[j] += model.slope[j] + point.hessian_step[j] + model.diagonal(j) * point.step[j] +
                        std::copysign(model.pieces[j].kink, point.step[j] - model.kink_at[j]);
    }
    residual_.tail(model.rows()) =
        point.jacobian_step - unknowns_.tail(model.rows()) - multipliers_.cwiseQuotient(model.psi->weights);
    return true;
}

bool InteriorMethod::find_direction(StepModel& model, double target, Stage stage) {
    const bool corrects = stage == Stage::corrector;
    const Index n = model.variables();
    const Index m = model.rows();
    gradient_terms_.head(n).setZero();
    gradient_terms_.tail(m) = multipliers_;
    for (Bound& bound : bounds_) {
        // dual_step holds the target product over the distance until that one's step is known.
        bound.dual_step = (target - (corrects ? bound.distance_step * bound.dual_step : 0)) / bound.distance;
        gradient_terms_[bound.unknown] += bound.side * bound.dual_step;
    }
    system_ = -residual_;
    system_.head(n) += gradient_terms_.head(n);
    for (Index k = n; k < n + m; ++k) {
        if (barrier_[k] > 0) system_[k] += gradient_terms_[k] / barrier_[k];
    }
    const double accuracy = corrects ? Parameters::corrector_accuracy : Parameters::predictor_accuracy;
    if (!(model.solve(system_, accuracy) < Parameters::max_solve_error)) return false;
    direction_.head(n) = system_.head(n);
    for (Index k = n; k < n + m; ++k)
        direction_[k] = barrier_[k] > 0 ? (system_[k] + gradient_terms_[k]) / barrier_[k] : 0;
    for (Bound& bound : bounds_) {
        bound.distance_step = bound.side * direction_[bound.unknown];
        bound.dual_step -= bound.dual * (1 + bound.distance_step / bound.distance);
    }
    return true;
}

std::pair<double, double> InteriorMethod::longest_step_lengths() const {
    double primal = Parameters::min_inverse_length;
    double dual = Parameters::min_inverse_length;
    for (const Bound& bound : bounds_) {
        primal = std::max(primal, -bound.distance_step / bound.distance);
        dual = std::max(dual, -bound.dual_step / bound.dual);
    }
    return {1 / primal, 1 / dual};
}

double InteriorMethod::mean_complementarity(double primal_length, double dual_length) const {
    double sum = 0;
    for (const Bound& bound : bounds_) {
        sum += (bound.distance + primal_length * bound.distance_step) *
               (bound.dual + dual_length * bound.dual_step);
    }
    return sum / static_cast<double>(bounds_.size());
}

InteriorMethod::Outcome InteriorMethod::minimise(StepModel& model, WorkingSet& set, double tolerance,
                                                 const ModelPoint* warm_start) {
    start(model, set, warm_start);
    if (bounds_.empty()) return Outcome::no_bounds;
    // What is left of the first residual of the linear equations.
    double infeasibility = 1;
    for (int iteration = 0; iteration < Parameters::max_iterations; ++iteration) {
        const double delta = model.regularisation.value();
        if (!factor(model)) return Outcome::failed;
        if (model.regularisation.value() > delta) infeasibility = 1;
        model.update_value(point);
        const double mean = mean_complementarity(0, 0);
        const double duality_gap = mean * static_cast<double>(bounds_.size());
        const bool is_complementary = duality_gap < Parameters::relative_gap * -point.value ||
                                      mean < Parameters::absolute_gap * square(tolerance);
        if (infeasibility < Parameters::converged_infeasibility && is_complementary) break;
        if (!find_direction(model, 0, Stage::predictor)) break;
        const auto [primal, dual] = longest_step_lengths();
        const double predicted = mean_complementarity(std::min(1.0, primal), std::min(1.0, dual));
        const double centring = std::pow(predicted / mean, Parameters::centring_exponent);
        if (!find_direction(model, mean * clip(centring, Parameters::min_centring, 1), Stage::corrector))
            break;
        const auto [longest_primal, longest_dual] = longest_step_lengths();
        const double step_length =
            std::min(1.0, Parameters::fraction_to_boundary * std::min(longest_primal, longest_dual));
        unknowns_ += step_length * direction_;
        multipliers_ += step_length * system_.tail(model.rows());
        for (Bound& bound : bounds_) {
            bound.distance += step_length * bound.distance_step;
            bound.dual += step_length * bound.dual_step;
        }
        infeasibility *= 1 - step_length;
    }
    identify_active_set(model, set);
    return infeasibility < Parameters::usable_infeasibility ? Outcome::feasible : Outcome::infeasible;
}

void InteriorMethod::identify_active_set(const StepModel& model, WorkingSet& set) {
    using Variable = WorkingSet::Variable;
    using Row = WorkingSet::Row;
    const Index n = model.variables();
    for (Index j = 0; j < n; ++j) {
        point.step[j] = clip(unknowns_[j], model.lower[j], model.upper[j]);
        if (kept_[j] != 0)
            set.variables[j] = point.step[j] > model.kink_at[j] ? Variable::positive : Variable::negative;
    }
    for (Index i = 0; i < model.rows(); ++i) {
        if (barrier_[n + i] > 0) set.rows[i] = Row::inside;
    }
    for (const Bound& bound : bounds_) {
        // Tapia's indicator: a bound is active if its distance is shrinking faster than its dual.
        if (bound.distance_step / bound.distance >= bound.dual_step / bound.dual) continue;
        const Index k = bound.unknown;
        if (k >= n) {
            set.rows[k - n] = bound.side > 0 ? Row::below : Row::above;
        } else if (bound.side > 0) {
            set.variables[k] =
                set.face_lower(model, k) > model.lower[k] ? Variable::at_kink : Variable::at_lower;
        } else {
            set.variables[k] =
                set.face_upper(model, k) < model.upper[k] ? Variable::at_kink : Variable::at_upper;
        }
    }
    set.multipliers = multipliers_;
    model.update_products(point);
    model.update_value(point);
}

}  // namespace proxlag
