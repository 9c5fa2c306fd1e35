#include "alm/local_solver.hpp"

namespace proxlag {

struct LocalSolver::Parameters {
    /// A refinement begins near a solution, so its penalty can be higher than a cold start's.
    static constexpr double refining_penalty_factor = 100;
    /// If it needs more, the units were not the trouble.
    static constexpr Index refining_subproblems = 40;
    /// Larger penalties get so many tries before the scales are doubted.
    static constexpr Index most_backtracks = 5;
    static constexpr int most_bisections = 100;
    static constexpr double bisection_accuracy = 1e-3;
};

void LocalSolver::begin(const Start& given) {
    if (method.has_earned_factor) exchange_methods();
    if (method.kkt) method.kkt->set_extended(false);
    start = given;
    iterate.values = {};
    lagrangian.restart();
    monitor.restart(start.x, start.is_warm);
    starts.seed(options.seed, start.draw);
    may_drift = options.phases.recession && structure.has_convex_constraints();
}

Outcome LocalSolver::prepare() {
    journal.enter(Phase::start);
    attempt_ = plan_first_attempt(*this);
    first_factorization_ = budget.spent.evaluations.factorizations;
    const Outcome outcome = start_phase_.prepare(StartPhase::Units::as_needed, options.penalty.initial);
    if (outcome != Outcome::prepared || !start.is_warm) return outcome;
    if (monitor.examine_as_given(iterate)) return Outcome::converged;
    // The searches among branches set their own limits.
    if (!structure.has_convex_terms_and_sets || journal.is_auxiliary) return outcome;
    attempt_.last_factorization = first_factorization_ + warm_starts_.allowance();
    return warm_starts_.passes_over() ? start_cold() : outcome;
}

void LocalSolver::note_cost() {
    if (!monitor.has_solution()) return;
    start.is_warm
        ? warm_starts_.note_success()
        : warm_starts_.note_cold_solve(budget.spent.evaluations.factorizations - first_factorization_);
}

Outcome LocalSolver::start_cold() {
    start.is_warm = false;
    start.multipliers.setZero();
    return prepare();
}

Outcome LocalSolver::prepare_again(StartPhase::Units units, double penalty) {
    attempt_ = plan_outer_loop(*this);
    return start_phase_.prepare(units, penalty);
}

Outcome LocalSolver::solve(Outcome outcome, Index most_subproblems) {
    using enum Outcome;
    while (!monitor.has_solution()) {
        const bool can_refine = attempt_.refinements_left > 0 && budget.allows_subproblem() &&
                                std::isfinite(iterate.values.objective + iterate.values.violation);
        if (outcome == prepared) {
            outcome = take_first_steps();
        } else if (outcome == unfinished) {
            outcome = run_outer_loop(most_subproblems);
        } else if (method.product_allowance &&
                   (outcome == costly || outcome == stalled || outcome == violation_stalled)) {
            outcome = change_to_factor();
        } else if (outcome == unsettled) {
            outcome = run_barrier(unfinished);
        } else if (outcome == slower_than_cold) {
            warm_starts_.note_failure();
            outcome = start_cold();
        } else if (can_refine && doubts_scales(outcome) && return_to_rows()) {
            outcome = refine(true);
        } else if (can_refine && doubts_scales(outcome) && outcome == infeasible_ray) {
            outcome = hold_small_rows();
        } else if (outcome == diverged && options.phases.backtracking) {
            outcome = backtrack();
        } else if ((outcome == violation_stalled || outcome == infeasible_ray) &&
                   options.phases.restoration) {
            outcome = restore_feasibility(outcome == infeasible_ray);
        } else if ((outcome == inaccurate || outcome == stalled) && can_refine) {
            outcome = refine(outcome == stalled);
        } else {
            break;
        }
    }
    return outcome;
}

Outcome LocalSolver::take_first_steps() {
    if (std::exchange(attempt_.gauss_newton, false)) {
        // BFGS copes with a kink inside a black box, where a trust region collapses.
        const Outcome outcome = first_steps_.gauss_newton();
        if (outcome != Outcome::unfinished || !attempt_.quasi_newton || !lagrangian.accuracy.is_rough())
            return outcome;
    }
    if (std::exchange(attempt_.primal_dual, false)) return first_steps_.primal_dual();
    if (std::exchange(attempt_.barrier_first, false)) return run_barrier(Outcome::prepared);
    if (std::exchange(attempt_.quasi_newton, false)) return first_steps_.quasi_newton();
    if (!std::exchange(attempt_.sqp, false)) return Outcome::unfinished;
    const Outcome outcome = first_steps_.sqp(attempt_);
    const bool has_failed = outcome == Outcome::unfinished && !monitor.has_solution();
    return has_failed && attempt_.newton ? first_steps_.newton() : outcome;
}

Outcome LocalSolver::run_barrier(Outcome otherwise) {
    if (!first_steps_.prepare_barrier()) {
        attempt_.rule_out_barrier();
        return otherwise;
    }
    return first_steps_.barrier(attempt_);
}

Outcome LocalSolver::run_outer_loop(Index most_subproblems) {
    journal.enter(Phase::main, method.inner_name);
    if (const Index steps = std::exchange(attempt_.first_order_steps, Plan::no_limit);
        steps != Plan::no_limit) {
        const Outcome outcome = loop.run({.subproblems = 1, .iterations_per_subproblem = steps}, iterate);
        const bool is_slow = outcome == Outcome::unfinished && iterate.inner.status != InnerStatus::converged;
        return is_slow ? Outcome::unsettled : outcome;
    }
    const Outcome outcome = loop.run({.subproblems = most_subproblems - monitor.subproblems(),
                                      .unsettled_steps = attempt_.unsettled_steps,
                                      .stops_on_drift = may_drift && !method.product_allowance,
                                      .last_factorization = attempt_.last_factorization},
                                     iterate);
    return outcome == Outcome::unfinished ? Outcome::stalled : outcome;
}

Outcome LocalSolver::change_to_factor() {
    if (!other_method_)
        other_method_ = choose_method(method.given, method.given_parts, lagrangian, Factoring::earned);
    exchange_methods();
    attempt_ = plan_first_attempt(*this);
    // Small penalties may have let the objective lead far from curved rows.
    if (!structure.has_linear_rows) return return_to_origin();
    loop.restart(iterate, options.penalty.initial);
    return Outcome::prepared;
}

// What a caller may have changed between solves stays.
void LocalSolver::exchange_methods() {
    Options& other = other_method_->options;
    other.tolerance = options.tolerance;
    other.constraint_tolerance = options.constraint_tolerance;
    other.phases.retry = options.phases.retry;
    other.phases.restoration = options.phases.restoration;
    std::swap(method, *other_method_);
}

// A ray on which the violation is tiny, but beyond mending, has passed a row of a tiny size.
bool LocalSolver::doubts_scales(Outcome outcome) const {
    return (outcome == Outcome::diverged && attempt_.backtracks >= Parameters::most_backtracks) ||
           (outcome == Outcome::infeasible_ray && !structure.has_linear_rows &&
            iterate.values.violation <= options.constraint_tolerance);
}

bool LocalSolver::return_to_rows() {
    const Vector& from = iterate.previous_x;
    const PointValues first = monitor.evaluate(from);
    if (first.violation > 0) return false;
    double inside = 0;
    double outside = 1;
    for (int k = 0;
         k < Parameters::most_bisections && inside < (1 - Parameters::bisection_accuracy) * outside; ++k) {
        const double middle = (inside + outside) / 2;
        scratch_ = from + middle * (iterate.x - from);
        (lagrangian.violation(scratch_) == 0 ? inside : outside) = middle;
    }
    scratch_ = from + inside * (iterate.x - from);
    const PointValues last = monitor.evaluate(scratch_);
    if (!(last.objective < first.objective)) return false;
    iterate.x = scratch_;
    iterate.values = last;
    attempt_.backtracks = 0;
    return true;
}

Outcome LocalSolver::hold_small_rows() {
    journal.enter(Phase::backtracking);
    attempt_.use_refinement();
    const double violation = scaled_violation(iterate.x);
    iterate.x = iterate.previous_x;
    iterate.multipliers.setZero();
    loop.restart(iterate, options.penalty.initial / square(std::min(1.0, violation)));
    return Outcome::unfinished;
}

Outcome LocalSolver::backtrack() {
    ++attempt_.backtracks;
    journal.enter(Phase::backtracking);
    loop.backtrack(iterate);
    return Outcome::unfinished;
}

Outcome LocalSolver::restore_feasibility(bool follows_ray) {
    journal.enter(Phase::restoration);
    attempt_.rule_out_barrier();
    return restoration_.run(++attempt_.restorations, follows_ray);
}

Outcome LocalSolver::refine(bool has_stalled) {
    journal.enter(Phase::refinement);
    attempt_.use_refinement();
    monitor.trust_units();
    RelativeErrorEstimate& estimate = monitor.estimate_at(iterate.x);
    const Sizes& sizes = estimate.sizes_at(iterate.x, iterate.scaling.rows);
    iterate.multipliers = monitor.multipliers() * (iterate.scaling.objective / lagrangian.weight());
    if (!all_finite(iterate.multipliers) || iterate.values.violation > options.constraint_tolerance)
        iterate.multipliers.setZero();
    rescaling_.apply(sizes, estimate.objective_size(iterate.x), iterate);

    // After a stall the multipliers are poor, and only a large penalty keeps what has been reached.
    const bool holds_point = has_stalled && options.phases.sqp == Choice::on;
    loop.restart(iterate, std::max(Parameters::refining_penalty_factor * options.penalty.initial,
                                   holds_point ? method.sqp_penalty : 0));
    const Outcome outcome =
        loop.run_with_backtracking(Parameters::refining_subproblems, iterate, attempt_.unsettled_steps);
    // The barrier method starts at the origin, and comes back to it if it fails.
    if (outcome == Outcome::unsettled) iterate.origin = iterate.x;
    if (outcome != Outcome::unfinished) return outcome;
    attempt_.refinements_left = 0;
    return Outcome::stalled;
}

}  // namespace proxlag
