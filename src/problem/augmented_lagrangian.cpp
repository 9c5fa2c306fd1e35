#include "problem/augmented_lagrangian.hpp"

#include "support/numeric.hpp"

namespace proxlag {
namespace {

struct LagrangianParameters {
    /// The rounding error of a sum, relative to its terms.
    static constexpr double sum_rounding = 10 * epsilon;
    /// An objective with less has been set aside, and its gradient is not worth differences.
    static constexpr double negligible_weight = 1e-50;
    /// The shift of the constraints that Newton multipliers may stand for, as a fraction of the violation.
    static constexpr double consistent_shift = 0.1;
    /// A step that leaves less of the penalty term has lowered it quickly: Fletcher and Xu's value.
    static constexpr double quick_reduction = 0.8;
};

}  // namespace

AugmentedLagrangian::AugmentedLagrangian(Problem& problem, Budget& budget)
    : evaluator(problem, budget), structure(problem), nonsmooth_(problem, evaluator) {
    for (Vector* vector : {&gradient_, &estimate_gradient_, &residual_, &model_.gradient})
        vector->setZero(problem.variable_count());
    for (Vector* vector : {&multipliers_, &penalties_, &shifted_, &projection_, &first_order_multipliers_,
                           &model_constraints_, &row_sizes_, &row_scratch_, &row_changes_, &row_violations_,
                           &estimate_, &model_.weights, &model_.lower, &model_.upper}) {
        vector->setZero(problem.constraint_count());
    }
}

void AugmentedLagrangian::restart() {
    evaluator.restart();
    accuracy.restart();
    hessian_operator_.forget();
    structure = Structure(evaluator.functions());
    nonsmooth_.restart();
    abandon_subproblem();
    met_nonconvexity = method_is_unfit = false;
}

void AugmentedLagrangian::abandon_subproblem() {
    weight_ = 1;
    nonsmooth_.set_weight(1);
    nonsmooth_.end_relaxation();
    multipliers_.setZero();
    penalties_.setOnes();
    value_is_current_ = has_estimate_ = false;
}

void AugmentedLagrangian::set_parameters(double weight, ConstVectorRef multipliers,
                                         ConstVectorRef penalties) {
    if (weight != weight_) forget_estimate();
    weight_ = weight;
    nonsmooth_.set_weight(weight);
    multipliers_ = multipliers;
    penalties_ = penalties;
    value_is_current_ = false;
}

void AugmentedLagrangian::set_units(ConstVectorRef units) {
    evaluator.set_units(units);
    hessian_operator_.forget();
    nonsmooth_.read_bounds();
}

void AugmentedLagrangian::forget_estimate() { has_estimate_ = false; }

InnerResult AugmentedLagrangian::minimise(InnerSolver& solver, VectorRef x, InnerRequest request,
                                          InnerObserver& observer) {
    Budget& budget = evaluator.budget;
    observer_ = &observer;
    iterations_before_ = budget.spent.iterations;
    most_iterations_ = request.max_iterations = std::min(request.max_iterations, budget.iterations_left());
    const InnerResult inner = solver.solve(*this, x, request);
    budget.spent.iterations = iterations_before_ + std::min(inner.iterations, most_iterations_);
    method_is_unfit = method_is_unfit || inner.met_nonconvexity;
    return inner;
}

bool AugmentedLagrangian::proceed(const InnerIterate& iterate) {
    // A user's inner solver may have overlooked its limit.
    if (iterate.iteration > most_iterations_) return false;
    evaluator.budget.spent.iterations = iterations_before_ + iterate.iteration;
    return observer_->proceed(iterate);
}

void AugmentedLagrangian::pieces(ConstVectorRef x, Piece* out) {
    nonsmooth_.pieces(x, out);
    const Vector* const kinks = accuracy.kinks_at(x);
    for (Index j = 0; kinks != nullptr && j < x.size(); ++j) {
        if (out[j].kink > 0 || (*kinks)[j] == 0) continue;
        out[j].kink = (*kinks)[j];
        out[j].kink_at = x[j];
    }
}

bool AugmentedLagrangian::reassess_accuracy(ConstVectorRef x, ConstVectorRef multipliers) {
    value_is_current_ = false;
    return accuracy.reassess(x, weight_, multipliers);
}

bool AugmentedLagrangian::refines_for_verdict(double tolerance) {
    if (!accuracy.refines_for_verdict(tolerance)) return false;
    value_is_current_ = false;
    return true;
}

void AugmentedLagrangian::project(ConstVectorRef z, VectorRef nearest) const {
    nearest = z.cwiseMax(problem().constraint_lower).cwiseMin(problem().constraint_upper);
    for (const auto& [set, first, size] : problem().sets) {
        set->project(z.segment(first, size), nearest.segment(first, size));
    }
}

const Vector& AugmentedLagrangian::row_violations(ConstVectorRef x) {
    value(x);
    if (std::exchange(violations_are_current_, true)) return row_violations_;
    const Vector& c = evaluator.constraints();
    if (!all_finite(c)) return row_violations_.setConstant(infinity);
    project(c, row_violations_);
    row_violations_ = c - row_violations_;
    return row_violations_;
}

double AugmentedLagrangian::violation(ConstVectorRef x) { return or_infinite(max_norm(row_violations(x))); }

double AugmentedLagrangian::value(ConstVectorRef x) {
    if (evaluator.move_to(x)) {
        row_sizes_are_current_ = violations_are_current_ = false;
    } else if (value_is_current_) {
        return value_;
    }
    value_is_current_ = gradient_is_current_ = false;
    const Vector& c = evaluator.constraints();
    if (!all_finite(c)) return not_a_number;
    shifted_ = c + multipliers_.cwiseQuotient(penalties_);
    project(shifted_, projection_);
    double sum = 0;
    for (Index i = 0; i < c.size(); ++i) {
        if (projection_[i] == shifted_[i] &&
            std::abs(multipliers_[i]) >= epsilon * penalties_[i] * std::abs(c[i])) {
            first_order_multipliers_[i] = 0;
            sum -= 0.5 * square(multipliers_[i]) / penalties_[i];
            continue;
        }
        const double gap = c[i] - projection_[i];
        const bool inside = projection_[i] == shifted_[i] && problem().constraint_lower[i] != c[i] &&
                            problem().constraint_upper[i] != c[i];
        first_order_multipliers_[i] = inside ? 0 : multipliers_[i] + penalties_[i] * gap;
        sum += gap * (multipliers_[i] + 0.5 * penalties_[i] * gap);
    }
    value_ = weight_ * evaluator.objective() + sum;
    value_is_current_ = true;
    return value_;
}

bool AugmentedLagrangian::needs_objective_gradient() const {
    return weight_ > LagrangianParameters::negligible_weight || !accuracy.has_differences();
}

void AugmentedLagrangian::gradient(ConstVectorRef x, VectorRef out) {
    if (!std::isfinite(value(x))) {
        out.setConstant(not_a_number);
        return;
    }
    if (!gradient_is_current_) {
        evaluator.jacobian_transpose_product(first_order_multipliers_, gradient_);
        if (needs_objective_gradient()) gradient_ += weight_ * evaluator.gradient();
        gradient_is_current_ = true;
    }
    out = gradient_;
}

void AugmentedLagrangian::partial_gradient(ConstVectorRef x, const std::vector<bool>& wanted, VectorRef out) {
    if (!std::isfinite(value(x)) || gradient_is_current_) return gradient(x, out);
    evaluator.partial_gradient(wanted, out);
    evaluator.jacobian_transpose_product(first_order_multipliers_, gradient_);
    out = gradient_ + weight_ * out;
}

double AugmentedLagrangian::round_off(double /*value*/) {
    measure_row_sizes();
    double objective_size = std::abs(evaluator.objective());
    if (gradient_is_current_ && needs_objective_gradient())
        objective_size += evaluator.gradient().cwiseAbs().dot(evaluator.point().cwiseAbs());
    return LagrangianParameters::sum_rounding *
               (weight_ * objective_size +
                (first_order_multipliers_.cwiseAbs() + multipliers_.cwiseAbs()).dot(row_sizes_)) +
           accuracy.value_noise(weight_, first_order_multipliers_);
}

double AugmentedLagrangian::stationarity(ConstVectorRef x, ConstVectorRef gradient, ConstVectorRef, double) {
    nonsmooth_.residual(x, gradient, residual_);
    const double plain = max_norm(residual_);
    if (!has_estimate_ || estimate_.size() == 0 || !std::isfinite(value(x)) || !estimate_is_consistent())
        return plain;
    lagrangian_gradient(x, estimate_, estimate_gradient_);
    nonsmooth_.residual(x, estimate_gradient_, residual_);
    return std::min(plain, max_norm(residual_));
}

// The Newton multipliers are the w of slightly shifted constraints. If that shift is small beside the
// violation, or lost in the rounding of c, they serve the outer loop as well as w does.
bool AugmentedLagrangian::estimate_is_consistent() {
    const Vector& c = evaluator.constraints();
    measure_row_sizes();
    double shift = 0;
    double violation = 0;
    for (Index i = 0; i < c.size(); ++i) {
        const double difference = std::abs(estimate_[i] - first_order_multipliers_[i]) / penalties_[i] -
                                  LagrangianParameters::sum_rounding * row_sizes_[i];
        if (difference > 0) shift = std::max(shift, penalties_[i] * square(difference));
        violation = std::max(violation, penalties_[i] * square(c[i] - projection_[i]));
    }
    return shift <= square(LagrangianParameters::consistent_shift) * violation;
}

// A row is a sum whose terms are hidden; derivative times variable is a guess at their size.
void AugmentedLagrangian::measure_row_sizes() {
    if (row_sizes_are_current_ || row_sizes_.size() == 0) return;
    row_sizes_ = evaluator.constraints().cwiseAbs();
    if (!gradient_is_current_ || !evaluator.has_formed_jacobian()) return;
    row_sizes_are_current_ = true;
    const Vector& x = evaluator.point();
    for (Index j = 0; j < x.size(); ++j) {
        const double variable = x[j];
        for (SparseMatrix::InnerIterator entry(evaluator.last_jacobian(), j); entry; ++entry)
            row_sizes_[entry.index()] += std::abs(entry.value() * variable);
    }
}

// Far from feasibility the estimate is mostly penalty times violation, and the curvature that it brings in
// is gone after a step. So, as in Fletcher and Xu's least-squares method, it is left out while the penalty
// term dominates and falls quickly.
const Vector& AugmentedLagrangian::multipliers_for_hessian() {
    const double penalty_term = (evaluator.constraints() - projection_).cwiseAbs2().dot(penalties_);
    const bool falls_quickly = penalty_term < LagrangianParameters::quick_reduction *
                                                  std::exchange(last_penalty_term_, penalty_term);
    const bool dominates = penalty_term > std::max(weight_, std::abs(weight_ * evaluator.objective()));
    return !has_estimate_ || (falls_quickly && dominates) ? multipliers_ : estimate_;
}

bool AugmentedLagrangian::has_only_boxes() const {
    return std::ranges::all_of(problem().sets,
                               [](const Problem::SetBlock& block) { return block.set->has_boxes(); });
}

void AugmentedLagrangian::probe_terms() {
    if (has_only_bounds() || !evaluator.has_jacobian()) return;
    if (problem().has_hessian_product() || evaluator.prepare_hessian()) nonsmooth_.probe_terms();
}

const char* AugmentedLagrangian::obstacle_to_any_newton() {
    if (!has_only_boxes()) return "sets that are unions of boxes";
    if (!evaluator.has_jacobian()) return "the problem's Jacobian";
    return nonsmooth_.has_pieces() ? nullptr : "nonsmooth terms that are separable";
}

const char* AugmentedLagrangian::obstacle_to_newton() {
    if (const char* obstacle = obstacle_to_any_newton()) return obstacle;
    return evaluator.prepare_hessian() ? nullptr : "the problem's Hessian";
}

const std::shared_ptr<KktSolver>& AugmentedLagrangian::kkt() {
    if (!kkt_) kkt_ = std::make_shared<KktSolver>(evaluator.last_hessian(), evaluator.last_jacobian());
    return kkt_;
}

const KinkedModel* AugmentedLagrangian::second_order_model(ConstVectorRef x) {
    if (!has_only_boxes() || !evaluator.has_jacobian() || !evaluator.prepare_hessian()) return nullptr;
    linearise(x);
    model_.hessian = &evaluator.hessian(weight_, multipliers_for_hessian());
    if (!has_estimate_) estimate_ = multipliers_;
    return &model_;
}

const KinkedModel* AugmentedLagrangian::model_with_operator(ConstVectorRef x) {
    if (!has_only_boxes() || !evaluator.has_jacobian() || !hessian_operator_.prepare()) return nullptr;
    linearise(x);
    model_.hessian = nullptr;
    hessian_operator_.linearise(weight_, first_order_multipliers_);
    return &model_;
}

void AugmentedLagrangian::linearise(ConstVectorRef x) {
    value(x);
    model_constraints_ = evaluator.constraints();
    model_.gradient = weight_ * evaluator.gradient();
    model_.jacobian = &evaluator.jacobian();
    model_.weights = penalties_;
    model_.lower = problem().constraint_lower;
    model_.upper = problem().constraint_upper;
    for (const auto& [set, first, size] : problem().sets) {
        set->nearest_box(shifted_.segment(first, size), model_.lower.segment(first, size),
                         model_.upper.segment(first, size));
    }
    // In this order a small shift is not lost against a large c.
    model_.lower = (model_.lower - model_constraints_) - multipliers_.cwiseQuotient(penalties_);
    model_.upper = (model_.upper - model_constraints_) - multipliers_.cwiseQuotient(penalties_);
}

void AugmentedLagrangian::row_change(ConstVectorRef point, VectorRef out) {
    value(point);
    out = evaluator.constraints() - model_constraints_;
}

void AugmentedLagrangian::lagrangian_gradient(ConstVectorRef point, ConstVectorRef multipliers,
                                              VectorRef out) {
    value(point);
    evaluator.jacobian_transpose_product(multipliers, out);
    out += weight_ * evaluator.gradient();
}

void AugmentedLagrangian::take_multipliers(ConstVectorRef multipliers, double step_length) {
    estimate_ = (1 - step_length) * estimate_ + step_length * multipliers;
    has_estimate_ = true;
}

bool AugmentedLagrangian::has_hessian_product() const {
    const auto has_derivative = [](const Problem::SetBlock& block) {
        return block.set->has_boxes() || block.set->has_projection_jacobian();
    };
    return problem().has_hessian_product() && evaluator.has_jacobian() &&
           std::ranges::all_of(problem().sets, has_derivative);
}

void AugmentedLagrangian::hessian_product(ConstVectorRef x, ConstVectorRef v, VectorRef out) {
    value(x);
    evaluator.hessian_product(weight_, first_order_multipliers_, v, out);
    row_changes_.noalias() = evaluator.jacobian() * v;
    for (Index i = 0; i < row_scratch_.size(); ++i) {
        const bool is_pressed = first_order_multipliers_[i] != 0 ||
                                problem().constraint_lower[i] == problem().constraint_upper[i];
        row_scratch_[i] = is_pressed ? penalties_[i] * row_changes_[i] : 0;
    }
    for (const auto& [set, first, size] : problem().sets) {
        if (!set->has_projection_jacobian()) continue;
        auto part = row_scratch_.segment(first, size);
        set->multiply_projection_jacobian(shifted_.segment(first, size), row_changes_.segment(first, size),
                                          part);
        part = penalties_[first] * (row_changes_.segment(first, size) - part);
    }
    out.noalias() += evaluator.jacobian().transpose() * row_scratch_;
}

void AugmentedLagrangian::note_factorization() {
    evaluator.budget.check();
    ++evaluator.counts.factorizations;
}

}  // namespace proxlag
