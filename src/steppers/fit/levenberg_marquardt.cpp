#include "steppers/fit/levenberg_marquardt.hpp"

#include "support/numeric.hpp"
#include "support/restorer.hpp"

namespace proxlag {

struct LevenbergMarquardt::Parameters {
    /// The usual limits on the actual change over the predicted one.
    static constexpr double sufficient_ratio = 1e-4, poor_ratio = 0.25, good_ratio = 0.75;
    /// The limits of a cut of the radius by interpolation, and its growth.
    static constexpr double least_cut = 0.25, most_cut = 0.5, growth = 2;
    /// A step may miss the radius by this fraction.
    static constexpr double radius_error = 0.1;
    static constexpr int most_solves = 12, most_trials = 25;
    /// Where nothing is known of the damping, and how fast it is sought.
    static constexpr double first_damping = 1e-4, damping_factor = 100;
    /// Less is lost in the round-off of the diagonal.
    static constexpr double negligible_damping = 1e-14;
    /// Damping cannot shorten the part of a step that meets the rows, and would only inflate their
    /// multipliers.
    static constexpr double most_damping_with_rows = 10;
    /// The other model takes over if its error is smaller by this factor.
    static constexpr double better_prediction = 1.5;
    /// The whole Hessian is tried only after a step that gains less of the objective: Fletcher and Xu's
    /// value.
    static constexpr double slow_gain = 0.2;
    /// Steps that gain only round-off, and do not halve the residual.
    static constexpr Index patience = 3;
    /// A second-order term that is more of the step is no correction.
    static constexpr double largest_acceleration = 0.5;
    /// Damped steps that gain less of the objective may be zigzagging across a kink of a black box.
    static constexpr double crawling_gain = 1e-7;
};

LevenbergMarquardt::LevenbergMarquardt(AugmentedLagrangian& lagrangian, ModelSolver& solver)
    : lagrangian_(lagrangian),
      solver_(solver),
      rows_(lagrangian.problem()),
      jacobian_(lagrangian.evaluator.last_jacobian()),
      hessians_{lagrangian.evaluator.last_hessian(), lagrangian.evaluator.last_hessian()},
      pieces_(jacobian_.cols()) {
    SparseMatrix identity(jacobian_.cols(), jacobian_.cols());
    identity.setIdentity();
    damped_ = hessians_[whole] + identity;
    model_.jacobian = &jacobian_;
    model_.hessian = &damped_;
    for (Vector* vector : {&model_.weights, &model_.lower, &model_.upper, &row_change_})
        vector->setZero(jacobian_.rows());
    for (Vector* vector : {&metric_, &trial_, &move_, &scratch_, &uncorrected_, &plain_gradient_})
        vector->resize(jacobian_.cols());
}

Stepper::State LevenbergMarquardt::state() const {
    return {x_, rows_.multipliers, residual_, step_length_, LinearisedRows::penalty, 0};
}

bool LevenbergMarquardt::start(const Iterate& iterate) {
    x_ = iterate.x;
    weight_ = iterate.scaling.objective;
    rows_.start(iterate);
    solver_.restart();
    largest_curvatures_.setZero(x_.size());
    model_in_use_ = gauss_newton;
    damping_ = 0;
    is_fit_ = lagrangian_.evaluator.functions().model_facts()->is_fit();
    idle_steps_ = 0;
    least_residual_ = infinity;
    if (!linearise()) return false;
    radius_ = norm(x_);
    if (!(radius_ > 0)) radius_ = std::sqrt(2 * std::max(std::abs(objective_), weight_));
    return true;
}

bool LevenbergMarquardt::linearise() {
    Evaluator& evaluator = lagrangian_.evaluator;
    revisions_ = lagrangian_.accuracy.revisions();
    lagrangian_.value(x_);
    objective_ = weight_ * evaluator.objective();
    terms_ = weight_ * lagrangian_.nonsmooth().unweighted_value(x_);
    rows_.values = evaluator.constraints();
    entries_of(jacobian_) = entries_of(evaluator.jacobian());
    model_.gradient = weight_ * evaluator.gradient();
    transposed_product(jacobian_, rows_.multipliers, move_);
    move_ += model_.gradient;
    if (!all_finite(move_)) return false;
    lagrangian_.nonsmooth().residual(x_, move_, scratch_);
    residual_ = max_norm(scratch_);
    lagrangian_.nonsmooth().pieces(x_, pieces_.data());
    lagrangian_.accuracy.find_kinks(weight_, rows_.multipliers);
    entries_of(hessians_[gauss_newton]) =
        entries_of(evaluator.gauss_newton_hessian(weight_, rows_.multipliers));
    entries_of(hessians_[whole]) = entries_of(evaluator.hessian(weight_, rows_.multipliers));
    update_metric();
    return true;
}

// The curvature alone would let a variable on a plateau move without limit.
void LevenbergMarquardt::update_metric() {
    const double size = std::max(std::abs(objective_), epsilon * weight_);
    for (Index j = 0; j < x_.size(); ++j) {
        // A sum of squares has at least the second.
        const double curvature =
            std::max(hessians_[gauss_newton].coeff(j, j), square(model_.gradient[j]) / (2 * size));
        largest_curvatures_[j] = std::max(largest_curvatures_[j], curvature);
        metric_[j] = std::max(largest_curvatures_[j], size / square(std::max(1.0, std::abs(x_[j]))));
    }
}

double LevenbergMarquardt::norm(ConstVectorRef step) const {
    return std::sqrt(step.cwiseAbs2().dot(metric_));
}

bool LevenbergMarquardt::solve(double damping) {
    const SparseMatrix& hessian = hessians_[model_in_use_];
    for (Index j = 0; j < x_.size(); ++j) {
        // The diagonal is the last entry of a column.
        double* const column = damped_.valuePtr() + damped_.outerIndexPtr()[j];
        double& diagonal = damped_.valuePtr()[damped_.outerIndexPtr()[j + 1] - 1] = 0;
        std::copy(hessian.valuePtr() + hessian.outerIndexPtr()[j],
                  hessian.valuePtr() + hessian.outerIndexPtr()[j + 1], column);
        diagonal += damping * metric_[j];
    }
    return solver_.minimise(lagrangian_, model_, x_);
}

// 1 / |D d| is nearly linear in the damping, so it is interpolated between one that is too small and one that
// is too large.
bool LevenbergMarquardt::solve_within_radius() {
    struct Trial {
        double damping, inverse_norm;
    };
    const double wanted = 1 / radius_;
    const double most = rows_.values.size() > 0 ? Parameters::most_damping_with_rows : infinity;
    Trial low{0, 0};
    Trial high{infinity, infinity};
    double damping = 0;
    for (int k = 0;; ++k) {
        const bool is_solved = solve(damping);
        // A model that is not convex has its minimiser at infinity.
        const Trial trial{damping, is_solved && solver_.is_convex() ? 1 / norm(solver_.step()) : 0};
        const bool is_short = trial.inverse_norm * (1 + Parameters::radius_error) >= wanted;
        const bool fits = is_short && (damping <= Parameters::negligible_damping ||
                                       trial.inverse_norm <= (1 + Parameters::radius_error) * wanted);
        if (fits || k == Parameters::most_solves || (!is_short && damping >= most)) {
            damping_ = trial.inverse_norm == 0 && high.damping < infinity ? high.damping : damping;
            return damping_ == damping ? is_solved : solve(damping_);
        }
        (is_short ? high : low) = trial;
        if (high.damping == infinity) {
            damping = k > 0                                       ? Parameters::damping_factor * damping
                      : damping_ > Parameters::negligible_damping ? damping_
                                                                  : Parameters::first_damping;
            damping = std::min(damping, most);
            continue;
        }
        const double interpolated = low.damping + (high.damping - low.damping) * (wanted - low.inverse_norm) /
                                                      (high.inverse_norm - low.inverse_norm);
        // Interpolation alone would creep down over many orders of magnitude.
        const double top = low.inverse_norm > 0 ? interpolated : high.damping;
        damping = low.inverse_norm > 0 && !(is_short && k % 2 == 0)
                      ? interpolated
                      : std::sqrt(top * std::max(low.damping, top / square(Parameters::damping_factor)));
    }
}

bool LevenbergMarquardt::factor() {
    rows_.set_model(rows_.values, model_);
    if (is_fit_ && model_in_use_ == whole && !(solve(0) && solver_.is_convex())) model_in_use_ = gauss_newton;
    if (!solve_within_radius()) return false;
    row_change_.noalias() = jacobian_ * solver_.step();
    rows_.take_step(row_change_, solver_.multipliers());
    move(std::min(1.0, (1 + Parameters::radius_error) * radius_ / norm(solver_.step())));
    return true;
}

// The whole Hessian may be an estimate, and too large.
double LevenbergMarquardt::promised_gain() {
    if (!rows_.is_consistent) return infinity;
    const double length = step_length_;
    const Restorer model(model_in_use_, gauss_newton);
    if (!solve(0) || !solver_.is_convex()) {
        if (!solve(Parameters::damping_factor * Parameters::negligible_damping) || !solver_.is_convex())
            return infinity;
    }
    uncorrected_ = trial_;
    move(1);
    const double gain = std::abs(predicted_change(gauss_newton) / (objective_ + terms_));
    step_length_ = length;
    return_to_uncorrected();
    return gain;
}

void LevenbergMarquardt::return_to_uncorrected() {
    trial_ = uncorrected_;
    move_ = trial_ - x_;
}

bool LevenbergMarquardt::predict(int guess, Iterate& iterate) {
    iterate.x = x_;
    iterate.multipliers = rows_.multipliers;
    // In a flat valley the gradient is small long before the end, which only a full step tells.
    return guess == 0 &&
           (!is_fit_ || damping_ <= Parameters::negligible_damping || idle_steps_ > 0 || move_.isZero(0));
}

void LevenbergMarquardt::move(double length) {
    step_length_ = length;
    move_within_bounds(lagrangian_.nonsmooth(), x_, length, solver_.step(), trial_);
    for (Index j = 0; j < x_.size(); ++j) {
        if (pieces_[j].kink > 0 && length * solver_.step()[j] == pieces_[j].kink_at - x_[j])
            trial_[j] = pieces_[j].kink_at;
    }
    move_ = trial_ - x_;
}

double LevenbergMarquardt::predicted_change(Model model) {
    symmetric_product(hessians_[model], move_, scratch_);
    row_change_.noalias() = jacobian_ * move_;
    row_change_ += rows_.values;
    return model_.gradient.dot(move_) + move_.dot(scratch_) / 2 +
           (weight_ * lagrangian_.nonsmooth().unweighted_value(trial_) - terms_) +
           (rows_.merit(row_change_) - rows_.merit(rows_.values));
}

double LevenbergMarquardt::actual_change() {
    if (!std::isfinite(lagrangian_.value(trial_))) return infinity;
    return (weight_ * lagrangian_.evaluator.objective() - objective_) +
           (weight_ * lagrangian_.nonsmooth().unweighted_value(trial_) - terms_) +
           (rows_.merit(lagrangian_.evaluator.constraints()) - rows_.merit(rows_.values));
}

double LevenbergMarquardt::correct(double change) {
    const Vector& found = lagrangian_.evaluator.constraints();
    if (change == infinity || step_length_ < 1 || !(rows_.merit(found) > 2 * rows_.merit(rows_.predicted)))
        return change;
    row_change_.noalias() = jacobian_ * move_;
    row_change_ = found - row_change_;
    rows_.set_model(row_change_, model_);
    return solve(damping_) ? try_corrected(change, infinity) : change;
}

// What the residuals miss their linear model by gives the step's second-order term, which follows a curved
// valley: Transtrum and Sethna, "Geodesic acceleration and the small-curvature approximation for nonlinear
// least squares" (2012). Here it costs one call.
double LevenbergMarquardt::accelerate(double change) {
    if (change == infinity || step_length_ < 1 || model_in_use_ != gauss_newton) return change;
    plain_gradient_ = model_.gradient;
    lagrangian_.accuracy.chord_gradient(model_.gradient);
    symmetric_product(hessians_[gauss_newton], move_, scratch_);
    model_.gradient = weight_ * model_.gradient - scratch_;
    const bool is_solved = all_finite(model_.gradient) && solve(damping_);
    model_.gradient = plain_gradient_;
    return is_solved ? try_corrected(change, Parameters::largest_acceleration * norm(move_)) : change;
}

double LevenbergMarquardt::try_corrected(double change, double longest) {
    uncorrected_ = trial_;
    move(1);
    scratch_ = trial_ - uncorrected_;
    if (const double corrected = norm(scratch_) < longest ? actual_change() : infinity; corrected < change)
        return corrected;
    return_to_uncorrected();
    return change;
}

double LevenbergMarquardt::rounding() {
    return relative_round_off * (std::abs(objective_) + model_.gradient.cwiseAbs().dot(x_.cwiseAbs()) +
                                 rows_.merit_weights.dot(rows_.values.cwiseAbs())) +
           2 * lagrangian_.accuracy.value_noise(weight_, rows_.merit_weights);
}

void LevenbergMarquardt::adapt_radius(double change, double predicted) {
    const double length = norm(move_);
    if (change > Parameters::poor_ratio * predicted + rounding()) {
        // The minimum of a parabola through what is known.
        const double slope = std::min(predicted, model_.gradient.dot(move_));
        radius_ = length * clip(slope / (2 * (slope - change)), Parameters::least_cut, Parameters::most_cut);
    } else if (change <= Parameters::good_ratio * predicted + rounding()) {
        radius_ = std::max(radius_, Parameters::growth * length);
    }
}

bool LevenbergMarquardt::makes_progress() { return idle_steps_ < Parameters::patience; }

bool LevenbergMarquardt::step() {
    if (revisions_ != lagrangian_.accuracy.revisions()) return linearise();
    const double radius = radius_;
    for (int trial = 0; trial < Parameters::most_trials && !move_.isZero(0); ++trial) {
        const Model other = model_in_use_ == whole ? gauss_newton : whole;
        const double predicted = std::min(0.0, predicted_change(model_in_use_));
        const double by_other = predicted_change(other);
        double change = actual_change();
        if (change > Parameters::good_ratio * predicted + rounding()) {
            if (rows_.values.size() > 0) {
                change = correct(change);
            } else if (is_fit_ && lagrangian_.accuracy.has_differences()) {
                change = accelerate(change);
            }
        }
        const bool is_accepted = change <= Parameters::sufficient_ratio * predicted + rounding();
        const bool is_slow = -change < Parameters::slow_gain * std::abs(objective_);
        if (Parameters::better_prediction * std::abs(change - by_other) <
                std::abs(change - predicted) - rounding() &&
            (other == gauss_newton || (is_slow && is_accepted)))
            model_in_use_ = other;
        adapt_radius(change, predicted);
        if (is_accepted) {
            x_.swap(trial_);
            rows_.forget_inconsistent_weights();
            if (!linearise()) return false;
            const bool may_crawl =
                damping_ > Parameters::negligible_damping && lagrangian_.accuracy.has_differences();
            const double least_gain =
                rounding() + (may_crawl ? Parameters::crawling_gain * std::abs(objective_) : 0);
            const bool has_gained = change < -least_gain || residual_ < least_residual_ / 2;
            least_residual_ = std::min(least_residual_, residual_);
            idle_steps_ = has_gained ? 0 : idle_steps_ + 1;
            if (makes_progress()) return true;
            break;
        }
        if (-predicted < rounding() || !factor()) break;
    }
    if (!lagrangian_.reassess_accuracy(x_, rows_.multipliers)) return false;
    radius_ = radius;
    idle_steps_ = 0;
    least_residual_ = infinity;
    return linearise();
}

}  // namespace proxlag
