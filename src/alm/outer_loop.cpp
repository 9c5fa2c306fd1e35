#include "alm/outer_loop.hpp"

#include "core/numeric.hpp"
#include "core/text.hpp"

namespace proxlag {
namespace {

/// The safeguard on the scaled multipliers.
constexpr double largest_multiplier = 1e20;
constexpr Index most_restorations = 4;
constexpr Index most_idle_iterations = 6;

std::string name_worst_rows(const Problem& problem, Vector violations) {
    constexpr int most_names = 3;
    violations = violations.cwiseAbs();
    const double worth_naming = 1e-3 * max_norm(violations);
    std::vector<std::string> names;
    for (Index i = 0; count(names) < most_names && violations.maxCoeff(&i) > worth_naming;
         violations[i] = 0) {
        names.push_back(concat(problem.constraint_name(i), " by ", rounded_text(violations[i])));
    }
    return join(names);
}

}  // namespace

OuterLoop::OuterLoop(AugmentedLagrangian& lagrangian, const Options& options, Extensions parts,
                     std::string method, double bold_penalty)
    : lagrangian_(lagrangian),
      options_(options),
      parts_(std::move(parts)),
      method_(std::move(method)),
      bold_penalty_(bold_penalty),
      log_(options.verbosity),
      scaling_(lagrangian.problem()),
      fresh_scaling_(lagrangian.problem()),
      referee_(lagrangian, options_, scaling_.rows, log_, parts_.progress),
      starts_(lagrangian),
      restoration_(lagrangian, *parts_.inner_solver, referee_, starts_),
      equilibration_(lagrangian.problem()),
      rays_(lagrangian, referee_.certificate) {
    for (Vector* vector :
         {&multipliers_, &penalties_, &row_penalties_, &row_violations_, &previous_row_violations_}) {
        vector->resize(lagrangian.problem().constraint_count());
    }
    lagrangian_.monitor = [this](const InnerIterate& iterate) { return observe(iterate); };
}

void OuterLoop::iterate(Index stall_at) {
    while (!referee_.has_concluded()) {
        if (referee_.iterations_left() <= 0 ||
            referee_.result().outer_iterations >= options_.max_outer_iterations) {
            return referee_.conclude(Status::iteration_limit, "the iteration limit was reached");
        }
        if (referee_.result().outer_iterations == stall_at) {
            return referee_.conclude(Status::stalled, "many subproblems went by without a solution");
        }
        digest(solve_subproblem(options_.inner.max_iterations));
    }
}

void OuterLoop::digest(const InnerResult& inner) {
    if (found_ray_) confirm_unboundedness();
    if (ran_away_ && !referee_.has_concluded()) return go_back_with_larger_penalty();
    const Residuals residuals = referee_.examine();
    log_.outer(referee_.progress(residuals.stationarity), largest_penalty(), request_.tolerance,
               inner.status);
    if (referee_.has_concluded()) return;

    const OuterState state = measure_progress(inner);
    if (is_stuck_infeasible(state)) return restore_feasibility();
    if (parts_.tolerance_policy->accepts_multipliers(state)) update_multipliers();
    update_penalties(state);
    watch_for_stall(state, residuals);
    rescale_if_outdated(state);
    prepare_next_subproblem(state);
}

void OuterLoop::reset_sequence(double penalty) {
    penalties_.setConstant(std::min(penalty, options_.penalty.max));
    set_subproblem();
    lagrangian_.forget_estimate();
    lagrangian_.value(x_);
    row_violations_ = (lagrangian_.evaluator.constraints() - lagrangian_.projection())
                          .cwiseAbs()
                          .cwiseProduct(scaling_.rows);
    request_.keep_memory = request_.near_solution = false;
    request_.tolerance = penalties_.size() == 0
                             ? final_tolerance()
                             : parts_.tolerance_policy->first(final_tolerance(), largest_penalty());
    slow_iterations_ = idle_iterations_ = 0;
    least_error_ = last_objective_ = infinity;
}

void OuterLoop::set_subproblem() {
    row_penalties_ = penalties_.cwiseProduct(scaling_.rows.cwiseAbs2());
    lagrangian_.set_parameters(scaling_.objective, multipliers_, row_penalties_);
}

InnerResult OuterLoop::solve_subproblem(Index most_iterations) {
    ++referee_.result().outer_iterations;
    set_subproblem();
    subproblem_start_ = x_;
    violation_ceiling_ = 100 * std::max(max_norm(row_violations_), 0.01);
    ran_away_ = found_ray_ = false;
    request_.max_iterations =
        std::min({most_iterations, options_.inner.max_iterations, referee_.iterations_left()});
    referee_.begin_subproblem();
    const InnerResult inner = parts_.inner_solver->solve(lagrangian_, x_, request_);
    referee_.end_subproblem(inner);
    request_.near_solution = false;
    lagrangian_.value(x_);
    // A fall into a pole of the objective ends in a stall, at a bounded violation.
    const bool broke_down = inner.status == InnerStatus::stalled || inner.status == InnerStatus::undefined;
    if (broke_down && !(inner.residual < 1e4) && referee_.violation > options_.constraint_tolerance &&
        largest_penalty() < 1e8)
        ran_away_ = true;
    return inner;
}

bool OuterLoop::observe(const InnerIterate& iterate) {
    referee_.observe(iterate, !restoring_);
    if (restoring_) return !referee_.has_concluded() && referee_.violation > options_.constraint_tolerance;
    if (needs_convexity_ && lagrangian_.met_nonconvexity) return false;
    const bool can_raise_penalty = largest_penalty() < options_.penalty.max;
    ran_away_ = can_raise_penalty && referee_.scaled_violation() > violation_ceiling_;
    found_ray_ = !referee_.relaxed && !referee_.has_concluded() &&
                 rays_.finds_endless_descent(iterate.x, options_.constraint_tolerance);
    return !referee_.has_concluded() && !ran_away_ && !found_ray_;
}

// A ray proves nothing about a problem that has no feasible point.
void OuterLoop::confirm_unboundedness() {
    if (!referee_.has_seen_feasible_point()) {
        x_ = first_start_;
        restore_feasibility();
        ran_away_ = false;
    }
    if (referee_.has_seen_feasible_point()) {
        referee_.conclude(Status::unbounded, "the objective falls without end along a feasible direction");
    }
}

// Only trouble is a reason to look: near a solution small derivatives are to be expected.
void OuterLoop::rescale_if_outdated(const OuterState& state) {
    constexpr double outdated = 1e3;
    if (!options_.scaling || (state.inner.status == InnerStatus::converged && slow_iterations_ == 0)) return;
    fresh_scaling_.measure(lagrangian_.evaluator);
    fresh_scaling_.objective = std::min(fresh_scaling_.objective, std::max(1.0, scaling_.objective));
    const auto is_outdated = [](double fresh, double old) {
        return fresh > outdated * old || old > outdated * fresh;
    };
    if (is_outdated(fresh_scaling_.objective, scaling_.objective)) {
        multipliers_ *= fresh_scaling_.objective / scaling_.objective;
        scaling_.objective = fresh_scaling_.objective;
    }
    for (Index i = 0; i < scaling_.rows.size(); ++i) {
        const double fresh = std::min(fresh_scaling_.rows[i], std::max(1.0, scaling_.rows[i]));
        if (!is_outdated(fresh, scaling_.rows[i])) continue;
        row_violations_[i] *= fresh / scaling_.rows[i];
        scaling_.rows[i] = fresh;
    }
}

void OuterLoop::go_back_with_larger_penalty() {
    if (referee_.is_looking_for_better()) return referee_.stop_looking();
    log_.note("the subproblem ran away from the constraints; going back with a larger penalty");
    x_ = subproblem_start_;
    penalties_ = (options_.penalty.factor * penalties_).cwiseMin(options_.penalty.max);
    lagrangian_.forget_estimate();
    request_.keep_memory = false;
}

OuterState OuterLoop::measure_progress(const InnerResult& inner) {
    previous_row_violations_.swap(row_violations_);
    row_violations_ = (lagrangian_.evaluator.constraints() - lagrangian_.projection())
                          .cwiseAbs()
                          .cwiseProduct(scaling_.rows);
    return {referee_.result().outer_iterations,
            row_violations_,
            previous_row_violations_,
            max_norm(row_violations_),
            max_norm(previous_row_violations_),
            largest_penalty(),
            request_.tolerance,
            inner,
            final_tolerance()};
}

// Forces that dwarf the objective's gradient, and still do not move the violation, are in balance
// among themselves.
bool OuterLoop::is_stuck_infeasible(const OuterState& state) {
    const bool slow = referee_.violation > options_.constraint_tolerance &&
                      state.violation > 0.5 * state.previous_violation;
    slow_iterations_ = slow ? slow_iterations_ + 1 : 0;
    return slow_iterations_ >= 3 &&
           (state.penalty * state.violation > 1e6 || state.penalty >= options_.penalty.max);
}

void OuterLoop::restore_feasibility() {
    if (referee_.is_looking_for_better()) return referee_.stop_looking();
    log_.note("the violation has stopped falling; looking for a feasible point");
    restoring_ = true;
    const Restoration::Outcome outcome = restoration_.run(
        x_, {first_start_, scaling_.rows, options_.constraint_tolerance, options_.inner.max_iterations});
    restoring_ = false;
    multipliers_.setZero();
    if (outcome == Restoration::Outcome::feasible && options_.scaling) {
        lagrangian_.value(x_);
        scaling_.measure(lagrangian_.evaluator);
    }
    // Each return needs a larger penalty, or the objective would lead to the same place again.
    reset_sequence(options_.penalty.initial * std::pow(100, ++restorations_));
    referee_.examine();
    if (referee_.has_concluded() || referee_.iterations_left() <= 0) return;

    if (outcome == Restoration::Outcome::stationary && !referee_.has_seen_feasible_point()) {
        referee_.keep_examined_point();
        const std::string message =
            "no feasible point was found, and the violation has a local minimum here: " +
            name_worst_rows(lagrangian_.problem(), referee_.certificate.row_violations());
        referee_.conclude(Status::infeasible, message.c_str());
    } else if (restorations_ >= most_restorations) {
        referee_.conclude(Status::stalled, "the violation stopped falling, with no proof that it must");
    }
}

void OuterLoop::update_multipliers() {
    const auto bound = largest_multiplier * scaling_.rows;
    const Vector& estimate = referee_.certificate.multipliers();
    if (all_finite(estimate)) multipliers_ = estimate.cwiseMin(bound).cwiseMax(-bound);
}

void OuterLoop::update_penalties(const OuterState& state) {
    const Residuals& residuals = referee_.examined();
    const bool feasible_enough =
        !referee_.is_polishing() && residuals.violation <= options_.constraint_tolerance &&
        std::max(residuals.complementarity, residuals.objective_error) <= options_.tolerance;
    if (!feasible_enough) {
        parts_.penalty_policy->update(state, penalties_);
    } else if (state.inner.status != InnerStatus::converged) {
        // Only stationarity is missing, and a large penalty makes that harder to reach.
        penalties_ = (penalties_ / options_.penalty.factor).cwiseMax(std::min(1.0, options_.penalty.initial));
    }
    penalties_ = penalties_.cwiseMin(options_.penalty.max);
    level_within_sets(lagrangian_.problem(), penalties_);
}

void OuterLoop::watch_for_stall(const OuterState& state, const Residuals& residuals) {
    const double error = std::max(residuals.violation / options_.constraint_tolerance,
                                  worst_optimality(residuals) / options_.tolerance);
    const bool moved = !(std::abs(referee_.objective - last_objective_) <= 1e-11 * std::abs(last_objective_));
    const bool tightening = state.inner.status == InnerStatus::converged && largest_penalty() > state.penalty;
    const bool idle = !(error < 0.9 * least_error_) && !tightening &&
                      (!moved || state.inner.status == InnerStatus::stalled);
    idle_iterations_ = idle ? idle_iterations_ + 1 : 0;
    least_error_ = std::min(least_error_, error);
    last_objective_ = referee_.objective;
    if (idle_iterations_ >= most_idle_iterations && slow_iterations_ == 0) {
        referee_.conclude(Status::stalled, "no step makes progress, though the tolerances are not met");
    }
}

void OuterLoop::prepare_next_subproblem(const OuterState& state) {
    request_.tolerance = parts_.tolerance_policy->next(state, largest_penalty());
    const WarmStart warm_start = parts_.warm_start_policy->next(state);
    request_.keep_memory = warm_start == WarmStart::full && state.inner.status != InnerStatus::stalled;
    if (warm_start == WarmStart::none) {
        x_ = first_start_;
        lagrangian_.forget_estimate();
    }
}

double OuterLoop::largest_penalty() const { return max_norm(penalties_); }

double OuterLoop::final_tolerance() const {
    return 0.5 * options_.tolerance *
           std::min(1.0, scaling_.objective * (x_.size() > 0 ? lagrangian_.evaluator.units().minCoeff() : 1));
}

}  // namespace proxlag
