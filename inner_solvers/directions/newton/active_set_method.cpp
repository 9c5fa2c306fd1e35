#include "inner_solvers/directions/newton/active_set_method.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct ActiveSetMethod::Parameters {
    /// A face with no violations is optimal if it ties with the best value up to its solve's error.
    static constexpr double optimal_fraction = 0.999;
    /// Progress is slow unless the violations fall by this factor, or the value changes.
    static constexpr Index violation_decrease = 2;
    /// A smaller relative change of the value is not worth a factorisation.
    static constexpr double slow_change = 1e-3;
    /// More rounds without a new least count of violations suggest a cycle.
    static constexpr int max_non_improving_rounds = 1;
    /// About how many lengths are tried beyond the first bound. Each costs products with H and J.
    static constexpr int max_trials = 12;
    /// The first of them, and the mildest factor between two.
    static constexpr double backtrack = 0.5;
    /// Ends their range when the first bound is at zero.
    static constexpr double min_trial_length = 1e-10;
    /// Goes a little beyond a bound so that the projection lands on it, and tells a tie of values.
    static constexpr double round_off_margin = 1e-12;
    /// A shorter step is taken with no reduction, since it makes a bound active.
    static constexpr double degenerate_length = 1e-8;
};

void ActiveSetMethod::reserve(const StepModel& model) {
    for (ModelPoint* point : {&best_, &trial_, &found_}) point->reserve(model.variables(), model.rows());
    breakpoints_.reserve(2 * model.rows());
}

void ActiveSetMethod::start(const StepModel& model) {
    reserve(model);
    for (ModelPoint* point : {&best_, &trial_, &found_}) point->reset(model.variables(), model.rows());
    violations_ = 0;
}

bool ActiveSetMethod::keep_if_lower(const StepModel& model, ModelPoint& point) {
    // The regularisation may have risen since the best point was found.
    if (best_.value < 0) model.update_value(best_);
    if (best_.value > 0) best_.reset(model.variables(), model.rows());
    if (!(point.value < best_.value)) return false;
    std::swap(best_, point);
    return true;
}

ActiveSetMethod::Outcome ActiveSetMethod::solve_face(StepModel& model, WorkingSet& set, double tolerance) {
    if (!set.minimise_on_face(model)) return Outcome::failed;
    const Index earlier_violations = std::exchange(violations_, set.count_violations(model, tolerance));
    project_path(model, set, 1, trial_);
    const double value = trial_.value;
    const double before = best_.value;
    const bool lower = keep_if_lower(model, trial_);
    if (violations_ == 0)
        return lower || value <= Parameters::optimal_fraction * best_.value ? Outcome::optimal
                                                                            : Outcome::unfinished;
    const bool is_slow = Parameters::violation_decrease * violations_ > earlier_violations &&
                         std::abs(value - before) < Parameters::slow_change * -before;
    return is_slow ? Outcome::slow_progress : Outcome::unfinished;
}

ActiveSetMethod::Outcome ActiveSetMethod::primal_dual_steps(StepModel& model, WorkingSet& set,
                                                            double tolerance, int rounds) {
    Index fewest = std::numeric_limits<Index>::max();
    int non_improving_rounds = 0;
    for (int round = 1;; ++round) {
        if (const Outcome outcome = solve_face(model, set, tolerance); outcome != Outcome::unfinished)
            return outcome;
        non_improving_rounds += violations_ >= fewest ? 1 : 0;
        if (round >= rounds || violations_ == 0 ||
            non_improving_rounds > Parameters::max_non_improving_rounds)
            return Outcome::unfinished;
        fewest = std::min(fewest, violations_);
        set.exchange_violated(model, tolerance);
    }
}

ActiveSetMethod::Outcome ActiveSetMethod::projected_search_steps(StepModel& model, WorkingSet& set,
                                                                 double tolerance, int rounds) {
    bool may_release = projected_search(model, set) == Search::reduced;
    for (int round = 0; round < rounds; ++round) {
        set.move_to_face_of(model, best_, tolerance, may_release);
        const double before = best_.value;
        if (const Outcome outcome = solve_face(model, set, tolerance); outcome != Outcome::unfinished)
            return outcome;
        may_release = best_.value < before || projected_search(model, set) == Search::reduced ||
                      best_.step == set.minimiser.step;
    }
    return Outcome::unfinished;
}

void ActiveSetMethod::project_path(const StepModel& model, const WorkingSet& set, double step_length,
                                   ModelPoint& point) const {
    const ModelPoint& end = set.minimiser;
    bool straight = true;
    for (Index j = 0; j < model.variables(); ++j) {
        const double from = best_.step[j];
        const double d = step_length == 1 ? end.step[j] : from + step_length * (end.step[j] - from);
        point.step[j] = clip(d, set.face_lower(model, j), set.face_upper(model, j));
        straight = straight && point.step[j] == d;
    }
    if (straight) {
        point.hessian_step = (1 - step_length) * best_.hessian_step + step_length * end.hessian_step;
        point.jacobian_step = (1 - step_length) * best_.jacobian_step + step_length * end.jacobian_step;
    } else {
        model.update_products(point);
    }
    model.update_value(point);
}

ActiveSetMethod::Search ActiveSetMethod::projected_search(const StepModel& model, const WorkingSet& set) {
    double first_bound = 1;
    for (Index j = 0; j < model.variables(); ++j) {
        const double direction = set.minimiser.step[j] - best_.step[j];
        const double bound = direction > 0 ? set.face_upper(model, j) : set.face_lower(model, j);
        if (direction != 0)
            first_bound = std::min(first_bound, std::max(0.0, (bound - best_.step[j]) / direction));
    }
    const double step_length = exact_step_length(model, set, first_bound);
    project_path(model, set, std::min(1.0, step_length * (1 + Parameters::round_off_margin)), found_);
    if (step_length == first_bound) {
        const double shrink = std::min(
            Parameters::backtrack,
            std::pow(std::max(step_length, Parameters::min_trial_length), 1.0 / Parameters::max_trials));
        double previous = infinity;
        for (double longer = Parameters::backtrack;
             longer > std::max(step_length, Parameters::min_trial_length); longer *= shrink) {
            project_path(model, set, longer, trial_);
            if (trial_.value > previous && previous < best_.value) break;
            previous = trial_.value;
            if (trial_.value < found_.value) std::swap(found_, trial_);
        }
    }
    if (step_length > 0 && step_length < Parameters::degenerate_length &&
        found_.value <= best_.value * (1 - Parameters::round_off_margin) && found_.value >= best_.value) {
        std::swap(best_, found_);
        return Search::degenerate;
    }
    return keep_if_lower(model, found_) ? Search::reduced : Search::not_reduced;
}

// Along a line the model's derivative is piecewise linear, with a break wherever a row crosses a bound.
double ActiveSetMethod::exact_step_length(const StepModel& model, const WorkingSet& set, double longest) {
    if (longest == 0) return 0;
    const ModelPoint& end = set.minimiser;
    double slope = 0;
    double curvature = 0;
    for (Index j = 0; j < model.variables(); ++j) {
        const double d = best_.step[j];
        const double direction = end.step[j] - d;
        const double kink =
            std::copysign(model.pieces[j].kink, d == model.kink_at[j] ? direction : d - model.kink_at[j]);
        slope += direction * (model.slope[j] + kink + best_.hessian_step[j] + model.diagonal(j) * d);
        curvature +=
            direction * (end.hessian_step[j] - best_.hessian_step[j] + model.diagonal(j) * direction);
    }
    breakpoints_.clear();
    for (Index i = 0; i < model.rows(); ++i) {
        const double from = best_.jacobian_step[i];
        const double direction = end.jacobian_step[i] - from;
        if (direction == 0) continue;
        const double row_curvature = model.psi->weights[i] * direction * direction;
        const double enters =
            ((direction > 0 ? model.psi->lower[i] : model.psi->upper[i]) - from) / direction;
        const double leaves =
            ((direction > 0 ? model.psi->upper[i] : model.psi->lower[i]) - from) / direction;
        slope += model.psi->weights[i] * model.excess(i, from) * direction;
        if (enters > 0 || leaves <= 0) curvature += row_curvature;
        if (enters == leaves) continue;
        if (enters > 0 && enters < longest)
            breakpoints_.push_back({enters, row_curvature * enters, -row_curvature});
        if (leaves > 0 && leaves < longest)
            breakpoints_.push_back({leaves, -row_curvature * leaves, row_curvature});
    }
    if (slope >= 0) return 0;
    const auto later = [](const Breakpoint& a, const Breakpoint& b) { return a.step_length > b.step_length; };
    std::ranges::make_heap(breakpoints_, later);
    while (!breakpoints_.empty() && slope + curvature * breakpoints_.front().step_length < 0) {
        slope += breakpoints_.front().slope_jump;
        curvature += breakpoints_.front().curvature_jump;
        std::ranges::pop_heap(breakpoints_, later);
        breakpoints_.pop_back();
    }
    return curvature > 0 ? clip(-slope / curvature, 0, longest) : longest;
}

}  // namespace proxlag
