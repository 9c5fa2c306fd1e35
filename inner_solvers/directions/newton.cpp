#include "inner_solvers/directions/newton.hpp"

#include "support/numeric.hpp"
#include "support/text.hpp"

namespace proxlag {

struct NewtonDirection::Parameters {
    /// Each retry has a larger delta. After these a proximal-gradient step is cheaper.
    static constexpr int max_attempts = 4;
    /// Newton steps that gain nothing this many times in a row will not start to.
    static constexpr Index patience = 5;
    /// With a smaller residual, a nonconvex face suggests a saddle point.
    static constexpr double nearly_stationary = 0.01;

    /// The model is solved well within the subproblem's tolerance.
    static constexpr double model_tolerance_fraction = 0.01;
    /// A looser one would let a wrong working set pass.
    static constexpr double loosest_tolerance = 1e-4;
    /// They finish in a few rounds if they finish at all.
    static constexpr int max_primal_dual_steps = 8;
    /// Each costs a factorisation, and any reduction of the model will do.
    static constexpr int max_projected_searches = 6;
    /// Without rows they mostly find the face within a few steps. The interior method takes over after these.
    static constexpr int unfinished_steps_without_rows = 3;
    /// Primal-dual steps after the interior method, whose face is nearly right.
    static constexpr int crossover_steps = 3;
    /// Fewer searches once there is a reduction and the last model was hard too.
    static constexpr int polishing_searches = 2;

    /// Each second-order correction costs a solve and an evaluation.
    static constexpr int max_corrections = 4;
    /// A step with this reduction ratio needs no correction.
    static constexpr double uncorrected_ratio = 0.9;
    /// A smaller relative error of the linearisation is round-off.
    static constexpr double linear_row_error = 1e-10;
    /// Corrections go on while each leaves at most this much of the model's error.
    static constexpr double correction_rate = 0.5;

    /// The usual Armijo constant.
    static constexpr double sufficient_ratio = 1e-4;
    /// Interpolation cuts too much where a penalty rises steeply.
    static constexpr double min_backtrack = 0.25;
    /// Keeps the number of trials small.
    static constexpr double max_backtrack = 0.5;
    /// Below this the direction is of no use.
    static constexpr double min_step_length = 1e-12;
    /// Values cannot confirm a smaller predicted reduction.
    static constexpr double min_reduction_in_round_offs = 0.01;
};

void NewtonDirection::reserve(Index variables, Index rows) {
    for (Vector* vector : {&correction_, &next_correction_, &outside_}) vector->resize(variables);
    row_error_.resize(rows);
    model_.reserve(variables, rows);
    set_.reserve(model_);
    active_set_.reserve(model_);
    interior_.reserve(model_);
    chord_steps_.reserve(model_);
    negative_curvature_step_.reserve(model_);
}

Index NewtonDirection::patience() const { return Parameters::patience; }

void NewtonDirection::start(Subproblem& subproblem, Index /*size*/, const InnerRequest& request) {
    subproblem_ = subproblem.curved();
    if (subproblem_ == nullptr) {
        reject("inner.direction=newton needs a Problem with a Hessian; a Subproblem has none");
    }
    if (const char* obstacle = subproblem_->obstacle_to_newton())
        reject("inner.direction=newton needs ", obstacle);
    model_.use(subproblem_->kkt());
    tolerance_ = request.tolerance;
    wants_to_continue_ = subproblem_->has_only_bounds() && request.near_solution;
    if (request.keep_memory) return;
    has_working_set_ = false;
    unfinished_steps_ = 0;
    model_.regularisation.reset(request.near_solution);
}

bool NewtonDirection::propose(Subproblem& /*subproblem*/, const ProxStep& from, double threshold,
                              VectorRef target) {
    allowed_increase_ =
        std::max(from.round_off, threshold - from.bar_value - from.bar_nonsmooth - from.round_off);
    model_.regularisation.clip_to_range();
    if (!model_.load(*subproblem_, *subproblem_->second_order_model(from.x_bar), from.x_bar)) return false;
    reserve(model_.variables(), model_.rows());
    for (int attempt = 0; attempt < Parameters::max_attempts; ++attempt) {
        const ModelOutcome minimised = minimise_model();
        if (minimised == ModelOutcome::abandoned) return false;
        const NewtonStepOutcome outcome =
            minimised == ModelOutcome::reduced ? line_search(from, target) : NewtonStepOutcome{};
        if (model_.is_nonconvex && model_.regularisation.is_significant()) subproblem_->note_nonconvexity();
        if (outcome.is_full()) reuse_factor(from, outcome, target);
        adapt_regularisation(outcome);
        if (outcome.is_accepted()) {
            subproblem_->take_multipliers(set_.multipliers, outcome.step_length);
            wants_to_continue_ = subproblem_->has_only_bounds() && outcome.is_very_successful();
            return true;
        }
        has_working_set_ = false;
    }
    return false;
}

void NewtonDirection::reuse_factor(const ProxStep& from, const NewtonStepOutcome& outcome, VectorRef target) {
    if (!model_.is_factored()) return;
    if (model_.is_nonconvex) {
        if (set_.initial_residual < Parameters::nearly_stationary)
            negative_curvature_step_.take(*subproblem_, model_, from, target);
    } else if (unfinished_steps_ == 0 && outcome.is_very_successful()) {
        chord_steps_.take(*subproblem_, model_, set_, from, tolerance_, target);
    }
}

NewtonDirection::ModelOutcome NewtonDirection::minimise_model() {
    using Outcome = ActiveSetMethod::Outcome;
    const auto is_unfinished = [](Outcome outcome) {
        return outcome == Outcome::unfinished || outcome == Outcome::slow_progress;
    };
    if (has_working_set_ && model_.rows() > 0) {
        set_.warm_start(model_);
    } else {
        set_.start_at_origin(model_);
    }
    has_working_set_ = true;
    const double tolerance =
        Parameters::model_tolerance_fraction * std::min(tolerance_, Parameters::loosest_tolerance);
    active_set_.start(model_);
    Outcome outcome =
        active_set_.primal_dual_steps(model_, set_, tolerance, Parameters::max_primal_dual_steps);
    if (is_unfinished(outcome) && !subproblem_->note_unsettled_active_set()) return ModelOutcome::abandoned;
    if (unfinished_steps_ < (model_.rows() > 0 ? 1 : Parameters::unfinished_steps_without_rows)) {
        if (outcome == Outcome::unfinished)
            outcome = active_set_.projected_search_steps(model_, set_, tolerance,
                                                         Parameters::max_projected_searches);
    } else if (is_unfinished(outcome)) {
        const ModelPoint* warm_start = outcome == Outcome::slow_progress ? &active_set_.best() : nullptr;
        if (interior_.minimise(model_, set_, tolerance, warm_start) == InteriorMethod::Outcome::feasible) {
            active_set_.keep_if_lower(model_, interior_.point);
            outcome = active_set_.primal_dual_steps(model_, set_, tolerance, Parameters::crossover_steps);
        }
        if (outcome == Outcome::unfinished)
            outcome = active_set_.projected_search_steps(model_, set_, tolerance,
                                                         active_set_.best().value < 0
                                                             ? Parameters::polishing_searches
                                                             : Parameters::max_projected_searches);
    }
    unfinished_steps_ = is_unfinished(outcome) ? unfinished_steps_ + 1 : 0;
    return active_set_.best().value < 0 ? ModelOutcome::reduced : ModelOutcome::not_reduced;
}

double NewtonDirection::try_point(const ProxStep& from, double step_length, ConstVectorRef correction,
                                  VectorRef target) {
    const Vector& step = active_set_.best().step;
    for (Index j = 0; j < step.size(); ++j) {
        const double d = step_length * (step[j] + step_length * correction[j]);
        const Piece& piece = model_.pieces[j];
        // x + (bound - x) need not round to the bound.
        target[j] = d <= model_.lower[j]     ? piece.lower
                    : d >= model_.upper[j]   ? piece.upper
                    : d == model_.kink_at[j] ? piece.kink_at
                                             : clip(from.x_bar[j] + d, piece.lower, piece.upper);
    }
    double nonsmooth = subproblem_->nonsmooth().value(target);
    if (nonsmooth == infinity) {
        // Pieces are local: a step may, for one, use more entries than a cardinality limit has left.
        outside_ = target;
        nonsmooth = subproblem_->nonsmooth().prox(outside_, from.step, target);
    }
    const double change = (subproblem_->value(target) - from.bar_value) + (nonsmooth - from.bar_nonsmooth);
    return std::isfinite(change) ? change : infinity;
}

double NewtonDirection::second_order_corrections(const ProxStep& from, double change, VectorRef target) {
    const ModelPoint& step = active_set_.best();
    const double wanted = Parameters::uncorrected_ratio * step.value + from.round_off;
    for (int round = 0; round < Parameters::max_corrections && change > wanted && change < infinity;
         ++round) {
        subproblem_->row_change(target, row_error_);
        row_error_ -= step.jacobian_step;
        if (max_norm(row_error_) <= Parameters::linear_row_error * max_norm(step.jacobian_step)) break;
        set_.second_order_correction(model_, row_error_, next_correction_);
        next_correction_ += correction_;
        const auto squared_norm = [&](const Vector& v) { return v.cwiseAbs2().dot(model_.metric); };
        if (!(squared_norm(next_correction_) <= squared_norm(step.step))) break;
        const double corrected = try_point(from, 1, next_correction_, target);
        if (!(corrected < change))
            return change <= Parameters::sufficient_ratio * step.value + allowed_increase_
                       ? try_point(from, 1, correction_, target)
                       : change;
        correction_.swap(next_correction_);
        const double before = std::exchange(change, corrected);
        if (corrected - step.value > Parameters::correction_rate * (before - step.value)) break;
    }
    return change;
}

NewtonStepOutcome NewtonDirection::line_search(const ProxStep& from, VectorRef target) {
    const double predicted = active_set_.best().value;
    correction_.setZero();
    double change = try_point(from, 1, correction_, target);
    if (model_.rows() > 0) change = second_order_corrections(from, change, target);
    double step_length = 1;
    while (change > Parameters::sufficient_ratio * step_length * predicted + allowed_increase_) {
        // The minimum of a parabola through what is known, safeguarded.
        step_length *= clip(-predicted * step_length / (change - 2 * predicted * step_length),
                            Parameters::min_backtrack, Parameters::max_backtrack);
        if (step_length < Parameters::min_step_length ||
            -predicted * step_length < Parameters::min_reduction_in_round_offs * from.round_off)
            return {};
        change = try_point(from, step_length, correction_, target);
    }
    return {.step_length = step_length,
            .reduction_ratio = -predicted < from.round_off ? 1 : change / (step_length * predicted)};
}

void NewtonDirection::adapt_regularisation(const NewtonStepOutcome& outcome) {
    const ModelPoint& step = active_set_.best();
    model_.regularisation.adapt(outcome, {.value = step.value,
                                          .squared_norm = step.step.cwiseAbs2().dot(model_.metric),
                                          .curvature = step.step.dot(step.hessian_step)});
}

}  // namespace proxlag
