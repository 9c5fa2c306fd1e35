#include "inner_solvers/directions/newton/interior_method.hpp"

#include "core/numeric.hpp"

namespace proxlag {

namespace {

constexpr int most_iterations = 100;
constexpr double first_gap = 0.1;
/// For a start near the minimiser.
constexpr double least_first_gap = 1e-3;
constexpr double share_to_boundary = 0.995;
/// The duality gap, relative to the model's decrease, at which the face can be read off.
constexpr double wanted_gap = 1e-6;

/// Duals that start far too small block every step, so they start at the size of what they must balance.
double largest_gradient_term(const StepModel& model) {
    double largest = std::max(max_norm(model.slope), 1e-3);
    for (Index i = 0; i < model.rows(); ++i) {
        if (model.psi->lower[i] == model.psi->upper[i]) continue;
        largest =
            std::max(largest, model.psi->weights[i] * std::abs(model.excess(i, 0)) * model.row_norms[i]);
    }
    return largest;
}

}  // namespace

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
        warm_start == nullptr ? first_gap : clip(max_norm(warm_start->step), least_first_gap, first_gap);
    const double complementarity = largest_gradient_term(model) * square(start_margin) / first_gap;
    for (Index k = 0; k < size; ++k) {
        const bool is_row = k >= n;
        const double lower = is_row ? model.psi->lower[k - n] : set.face_lower(model, k);
        const double upper = is_row ? model.psi->upper[k - n] : set.face_upper(model, k);
        const double unit = is_row ? std::max(model.row_norms[k - n], 1e-8) : 1 / std::sqrt(model.metric[k]);
        const bool is_active = !is_row && model.pieces[k].kink > 0 && !set.is_free(k);
        const double margin = std::min(start_margin * unit, 0.25 * (upper - lower));
        const double estimate = warm_start == nullptr ? 0
                                : is_row              ? warm_start->jacobian_step[k - n]
                                                      : warm_start->step[k];
        const double dual_estimate = warm_start == nullptr ? 0
                                     : is_row              ? -set.multipliers[k - n]
                                                           : set.gradient()[k];
        unknowns_[k] = is_active ? set.minimiser.step[k] : clip(estimate, lower + margin, upper - margin);
        if (is_row && !(margin > 1e-14 * unit)) multipliers_[k - n] = -dual_estimate;
        const bool is_interior = !is_active && margin > 1e-14 * unit;
        kept_[k] = (is_row ? lower > -infinity || upper < infinity : is_interior) ? 1 : 0;
        if (!is_interior) continue;
        for (const auto& [bound, side] : {std::pair(lower, 1.0), std::pair(upper, -1.0)}) {
            const double distance = side * (unknowns_[k] - bound);
            if (distance < infinity)
                bounds_.push_back(
                    {k, side, distance,
                     std::max(complementarity / distance, distance < 2 * margin ? side * dual_estimate : 0),
                     0, 0});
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
    if (!(model.solve(system_, corrects ? 1e-8 : 1e-4) < 1e-2)) return false;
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
    double primal = 1e-300;
    double dual = 1e-300;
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
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
        const double delta = model.regularisation.value();
        if (!factor(model)) return Outcome::failed;
        if (model.regularisation.value() > delta) infeasibility = 1;
        model.update_value(point);
        const double mean = mean_complementarity(0, 0);
        const double duality_gap = mean * static_cast<double>(bounds_.size());
        if (infeasibility < 1e-6 &&
            (duality_gap < wanted_gap * -point.value || mean < 1e-6 * square(tolerance)))
            break;
        if (!find_direction(model, 0, Stage::predictor)) break;
        const auto [primal, dual] = longest_step_lengths();
        const double centring =
            std::pow(mean_complementarity(std::min(1.0, primal), std::min(1.0, dual)) / mean, 3);
        if (!find_direction(model, mean * clip(centring, 1e-6, 1), Stage::corrector)) break;
        const auto [longest_primal, longest_dual] = longest_step_lengths();
        const double step_length = std::min(1.0, share_to_boundary * std::min(longest_primal, longest_dual));
        unknowns_ += step_length * direction_;
        multipliers_ += step_length * system_.tail(model.rows());
        for (Bound& bound : bounds_) {
            bound.distance += step_length * bound.distance_step;
            bound.dual += step_length * bound.dual_step;
        }
        infeasibility *= 1 - step_length;
    }
    identify_active_set(model, set);
    return infeasibility < 1e-2 ? Outcome::feasible : Outcome::infeasible;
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
