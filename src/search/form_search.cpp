#include "search/form_search.hpp"

namespace proxlag {
namespace {

using Kinks = model::Lowering::Kinks;

/// A tighter solve aims this far below the tolerance, since its rows' errors may add up differently.
constexpr double tightening_margin = 0.1;

}  // namespace

Form& FormSearch::prepare() {
    if (watch_.has_changed(resources_.problem)) {
        lowered_.reset();
        with_kinks_.reset();
    }
    if (!lowered_) lowered_.emplace(resources_, resources_.options.lowering ? Kinks::lowered : Kinks::kept);
    // A parameter may have turned a kink over.
    const model::Lowering* const lowering = lowered_->lowering().get();
    const bool is_exact = lowering == nullptr || !lowering->has_kinks() || lowering->is_exact();
    if (!is_exact && !with_kinks_) with_kinks_.emplace(resources_, Kinks::kept);
    Form& form = is_exact ? *lowered_ : *with_kinks_;
    form.synchronise();
    return form;
}

const Result& FormSearch::solve(const Start& start, const Goal& goal) {
    const Problem& problem = resources_.problem;
    result_.message.reserve(text_capacity);
    try {
        solve_in(prepare(), start, goal);
    } catch (const Stopped& stopped) {
        // The set-up was cut short, so nothing has been evaluated.
        const Vector zeros = Vector::Zero(problem.variable_count());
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
