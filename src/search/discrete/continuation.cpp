#include "search/discrete/continuation.hpp"

#include "support/numeric.hpp"

namespace proxlag {

using Kind = Disjunction::Kind;
using Effort = BranchSolver::Effort;

struct Continuation::Parameters {
    /// Next to a feasible branch, Newton's method needs a few to be on it.
    static constexpr Index steps_to_feasibility = 40;
    /// A feasible branch that needs more is mostly a wrong one.
    static constexpr Index steps_on_branch = 2000;
    /// After a path that has led to no feasible branch: the other variant, and then both from starts at this
    /// relative distance.
    static constexpr SearchBudget::Allowance for_more_paths{.work = 1e7, .factor = 0};
    /// A wide relaxation forgets the start.
    static constexpr std::array first_bounds{1.0, 1e-2, 1e-3, 1e-4, 1e-3, 1e-4, 1e-5};
    static constexpr double radius = 0.5;
    /// Enough to halve any number of variables, and to go on for as long again.
    static constexpr int most_roundings = 40;
    /// A rounding may be far from its branch.
    static constexpr Index steps_after_rounding = 200;
};

bool Continuation::is_of_use() const {
    const auto& terms = local_.lagrangian.problem().nonsmooth;
    return local_.options.phases.continuation &&
           (branches_.can_branch() || std::ranges::any_of(terms, Reweighting::is_replaced));
}

Outcome Continuation::run(bool rounds_at_random) {
    rounds_at_random_ = rounds_at_random;
    local_.journal.enter(Phase::continuation);
    const Disjunctions& disjunctions = branches_.disjunctions();
    const Start& start = local_.start;
    x_ = start.x;
    multipliers_ = start.multipliers;
    branch_ = disjunctions.root();
    last_tried_.clear();
    // A feasible start may be a choice of branch, which the solve must not end above.
    if (local_.monitor.incumbent().is_feasible() && !start.x.isZero(0) && branches_.can_branch()) {
        x_ = local_.monitor.incumbent().x();
        rows_ = branches_.rows_at(x_);
        solve_nearest_branch(Parameters::steps_after_rounding);
        if (local_.monitor.is_unbounded()) return Outcome::ray;
        x_ = start.x;
    }

    choose_supports();
    if (disjunctions.has(Kind::boxes)) {
        follow_products();
    } else if (branches_.can_branch()) {
        if (disjunctions.has(Kind::intervals)) dive();
        rows_ = branches_.rows_at(x_);
        solve_nearest_branch(Parameters::steps_after_rounding);
    }
    if (branches_.has_solution()) return branches_.conclude();
    branches_.hand_over(x_, multipliers_);
    if (local_.starts.is_defined(local_.iterate.x)) return Outcome::unfinished;
    return local_.return_to_origin();
}

void Continuation::take(const Result& result) {
    if (result.status == Status::unbounded || !all_finite(result.x)) return;
    x_ = result.x;
    if (result.status == Status::solved) multipliers_ = result.multipliers;
    if (rounds_at_random_) local_.starts.jitter(x_);
}

void Continuation::choose_supports() {
    const Problem& problem = local_.lagrangian.problem();
    if (std::ranges::none_of(problem.nonsmooth, Reweighting::is_replaced)) return;
    // In a fit to data, a relaxed solve costs more than a search that starts from nothing.
    const bool is_left_to_search = local_.method.spares_hessian && local_.options.phases.local_search;
    if (!is_left_to_search) {
        if (!reweighting_) reweighting_.emplace(local_, branches_.disjunctions());
        take(reweighting_->follow(x_));
    }
    branches_.disjunctions().round_supports(x_, branch_);
}

// Rounding all at once would break the rows. So the nearer half of the variables that lie between two of
// their intervals is fixed, and the others make up for it.
void Continuation::dive() {
    const Disjunctions& disjunctions = branches_.disjunctions();
    const Result* result = &branches_.solve(branch_, x_, nullptr, Effort::thorough);
    take(*result);
    for (int round = 0; round < Parameters::most_roundings && result->status == Status::solved; ++round) {
        by_distance_.clear();
        for (Index d = 0; d < disjunctions.size(); ++d) {
            if (branch_[d].is_decided()) continue;
            const double distance =
                disjunctions[d].distance(disjunctions[d].nearest(branch_[d], x_, x_), x_, x_);
            if (distance > local_.options.constraint_tolerance) by_distance_.emplace_back(distance, d);
        }
        if (by_distance_.empty()) return;
        std::ranges::sort(by_distance_);
        by_distance_.resize((by_distance_.size() + 1) / 2);
        for (const auto& [distance, d] : by_distance_)
            branch_[d].first = branch_[d].last = disjunctions[d].nearest(branch_[d], x_, x_);
        result = &branches_.solve(branch_, x_, &multipliers_, Effort::quick,
                                  newton_steps_worth(local_, Parameters::steps_after_rounding));
        if (result->status != Status::solved) return;
        x_ = result->x;
        multipliers_ = result->multipliers;
    }
}

bool Continuation::solve_nearest_branch(Index most_steps_to_feasibility) {
    rounded_ = branch_;
    branches_.disjunctions().round(x_, rows_, rounded_);
    if (rounded_ == last_tried_) return false;
    last_tried_ = rounded_;
    const Result* result = &branches_.solve(rounded_, x_, &multipliers_, Effort::quick,
                                            newton_steps_worth(local_, most_steps_to_feasibility));
    const bool is_feasible = result->residuals.violation <= local_.options.constraint_tolerance;
    if (is_feasible && result->status == Status::iteration_limit) {
        scratch_ = result->x;
        branch_multipliers_ = result->multipliers;
        result = &branches_.solve(rounded_, scratch_, &branch_multipliers_, Effort::quick,
                                  newton_steps_worth(local_, Parameters::steps_on_branch));
    }
    if (is_feasible && result->status != Status::solved) branches_.hand_over(result->x, result->multipliers);
    branches_.keep_if_better(rounded_, *result);
    return result->status == Status::solved || local_.monitor.is_unbounded();
}

void Continuation::follow_products() {
    using Step = ProductHomotopy::Step;
    using Variant = ProductHomotopy::Variant;
    if (!homotopy_) homotopy_.emplace(local_, branches_.restricted_to(branch_), branches_.disjunctions());
    first_x_ = x_;
    budget_.start(Parameters::for_more_paths);
    for (Index path = 0; path == 0 || (!budget_.is_spent() && path < 2 * count(Parameters::first_bounds));
         ++path) {
        x_ = first_x_;
        if (path > 1) perturb_start();
        branches_.restricted_to(branch_);
        rows_ = branches_.rows_at(x_);
        homotopy_->start(x_, rows_, path % 2 == 0 ? Variant::quick : Variant::plain,
                         Parameters::first_bounds.at(path / 2));
        for (Step step = Step::on_the_way; step != Step::ended;) {
            step = homotopy_->step(x_, multipliers_, rows_);
            if (step != Step::on_the_way && solve_nearest_branch(Parameters::steps_to_feasibility)) return;
        }
        // Under linear rows the tree search is sure to decide, and sooner.
        if (branches_.has_solution() || local_.lagrangian.evaluator.has_linear_constraints()) return;
    }
}

void Continuation::perturb_start() {
    const Vector& units = local_.lagrangian.evaluator.units();
    x_.array() /= units.array();
    local_.starts.perturb(x_, Parameters::radius);
    x_.array() *= units.array();
}

}  // namespace proxlag
