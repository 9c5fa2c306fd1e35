#include "search/form_search.hpp"

namespace proxlag {
namespace {

using Kinks = model::Lowering::Kinks;

/// A tighter solve aims this far below the tolerance, since its rows' errors may add up differently.
constexpr double tightening_margin = 0.1;

}  // namespace

void FormSearch::prepare() {
    if (watch_.has_changed(resources_.problem)) {
        lowered_.reset();
        with_kinks_.reset();
    }
    if (!lowered_) lowered_.emplace(resources_, resources_.options.lowering ? Kinks::lowered : Kinks::kept);
    if (!lowering_is_exact()) return static_cast<void>(form_with_kinks());
    lowered_->synchronise();
}

// A parameter may have turned a kink over.
bool FormSearch::lowering_is_exact() const {
    const model::Lowering* const lowering = lowered_->lowering();
    return lowering == nullptr || !lowering->has_kinks() || lowering->is_exact();
}

Form& FormSearch::form_with_kinks() {
    if (!with_kinks_) with_kinks_.emplace(resources_, Kinks::kept);
    with_kinks_->synchronise();
    return *with_kinks_;
}

const Result& FormSearch::solve(const Start& start, const Goal& goal) {
    const Problem& problem = resources_.problem;
    result_.message.reserve(text_capacity);
    bool has_result = false;
    try {
        prepare();
        const model::Lowering* const lowering = lowered_->lowering();
        const bool has_kinks = lowering != nullptr && lowering->has_kinks();
        const bool is_exact = lowering_is_exact();
        solve_in(is_exact ? *lowered_ : form_with_kinks(), start, goal);
        has_result = true;
        const bool has_failed =
            result_.status == Status::stalled || result_.status == Status::evaluation_error;
        if (!has_kinks || !is_exact || !has_failed || !resources_.budget.allows_subproblem()) return result_;

        // If no kink holds the solution, the formulas as written may be the easier problem.
        first_result_ = result_;
        solve_in(form_with_kinks(), start, goal);
        if (result_.status == Status::solved || first_result_.status == Status::evaluation_error)
            return result_;
        const Status second = std::exchange(result_, first_result_).status;
        if (limit_message(second) != nullptr) end_at_limit(second, result_);
    } catch (const Stopped& stopped) {
        // The set-up was cut short, so nothing has been evaluated.
        const Vector zeros = Vector::Zero(problem.variable_count());
        if (!has_result)
            result_ = {.message = {},
                       .objective = problem.negated_objective ? -infinity : infinity,
                       .x = start.x.cwiseMax(problem.lower).cwiseMin(problem.upper),
                       .multipliers = start.multipliers,
                       .lower_bound_multipliers = zeros,
                       .upper_bound_multipliers = zeros,
                       .residuals = {},
                       .evaluations = {}};
        end_at_limit(stopped.status, result_);
    }
    return result_;
}

// Each kink's row is within the tolerance, but a row that sums many of them need not be.
void FormSearch::solve_in(Form& form, const Start& start, const Goal& goal) {
    const auto misses_rows = [&] {
        return result_.status == Status::solved && result_.residuals.violation > goal.constraint_tolerance;
    };
    result_ = form.solve(start, goal);
    if (form.lowering() == nullptr || !misses_rows()) return;
    Goal tighter = goal;
    tighter.constraint_tolerance *=
        tightening_margin * std::min(1.0, form.lowering()->lowered_violation() / result_.residuals.violation);
    tighter.constraint_tolerance = std::max(tighter.constraint_tolerance, epsilon);
    start_.set(resources_.problem, result_);
    result_ = form.solve(start_, tighter);
    if (!misses_rows()) return;
    result_.status = Status::stalled;
    result_.message = "the errors of many kinks add up to more than the constraint tolerance";
}

}  // namespace proxlag
