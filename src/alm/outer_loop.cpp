#include "alm/outer_loop.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct OuterLoop::Parameters {
    /// The safeguard on the scaled multipliers, which the convergence theory needs.
    static constexpr double largest_multiplier = 1e20;
    /// The last inner tolerance over the user's, which leaves room for the multipliers' update.
    static constexpr double final_tolerance_fraction = 0.5;

    /// A subproblem whose scaled violation grows this many times has diverged.
    static constexpr double divergent_growth = 100;
    /// Growth is counted from at least this, since every subproblem leaves a feasible start.
    static constexpr double least_reference_violation = 0.01;
    /// A fall into a pole of the objective ends in a stall with a residual above this.
    static constexpr double breakdown_residual = 1e4;
    /// From this penalty on, round-off explains such a stall as well.
    static constexpr double breakdown_penalty = 1e8;

    /// Subproblems that may fail on functions with noise or kinks. The first may owe that to its multipliers.
    static constexpr Index most_rough_stalls = 2;

    static constexpr double drifting_growth = 1.2;
    /// What a Newton step may still cost once its active set has not settled.
    static constexpr Index settling_factorizations = 10;

    /// Scales are replaced only when they are off by this factor, since that disturbs the inner solver.
    static constexpr double outdated_scale = 1e3;
    /// After a subproblem of so many first-order steps, measuring its curvature costs little.
    static constexpr Index ill_conditioned_iterations = 200;
    /// The relative distance from a known solution within which a run will lead nowhere else.
    static constexpr double basin_radius = 0.01;
};

namespace {

const char* remark(InnerStatus inner, std::optional<Outcome> outcome) {
    if (outcome == Outcome::converged || outcome == Outcome::inaccurate) return "";
    if (outcome == Outcome::diverged) return "  diverged";
    if (outcome == Outcome::costly) return "  a factor is cheaper";
    if (outcome == Outcome::slower_than_cold) return "  slower than a cold start";
    if (outcome == Outcome::unsettled) return "  active set unsettled";
    if (outcome == Outcome::ray || outcome == Outcome::infeasible_ray) return "  ray";
    switch (inner) {
        case InnerStatus::iteration_limit: return "  inner limit";
        case InnerStatus::stalled: return "  stalled";
        case InnerStatus::undefined: return "  undefined";
        case InnerStatus::stopped: return "  cut short";
        default: return "";
    }
}

}  // namespace

OuterLoop::OuterLoop(AugmentedLagrangian& lagrangian, const Method& method, TerminationMonitor& monitor,
                     Journal& journal)
    : lagrangian_(lagrangian),
      method_(method),
      monitor_(monitor),
      journal_(journal),
      stagnation_(options_),
      balance_(lagrangian),
      fresh_scaling_(lagrangian.problem()),
      row_penalties_(lagrangian.problem().constraint_count()) {
    if (method.scales_by_curvature) curvature_scaling_.emplace(lagrangian);
}

Outcome OuterLoop::run(const Plan& plan, Iterate& iterate) {
    plan_ = plan;
    for (Index k = 0; k < plan.subproblems; ++k) {
        if (!lagrangian_.evaluator.budget.allows_subproblem()) return Outcome::iteration_limit;
        const std::optional<Outcome> early_end = solve_subproblem(iterate);
        if (const std::optional<Outcome> outcome = examine(iterate, early_end)) return *outcome;

        if (is_at_noise_floor(iterate)) return Outcome::noise_floor;
        const OuterState state = state_of(iterate, monitor_.lacks_only_stationarity());
        if (stagnation_.violation_has_stalled(state, iterate.values)) return Outcome::violation_stalled;
        if (parts_.tolerance_policy->accepts_multipliers(state)) update_multipliers(iterate);
        const bool penalty_rose = update_penalties(iterate, state.is_feasible);
        if (stagnation_.has_stalled(iterate, monitor_.error(), penalty_rose)) return Outcome::stalled;
        const bool has_drifted =
            iterate.inner.status != InnerStatus::converged &&
            max_norm(iterate.x) > Parameters::drifting_growth * max_norm(iterate.previous_x);
        prepare_next_subproblem(state, iterate);
        if (plan.stops_on_drift && has_drifted) return Outcome::drifting;
    }
    return Outcome::unfinished;
}

void OuterLoop::backtrack(Iterate& iterate) {
    // The policy is to see a subproblem that made no progress, even where c was undefined at its end.
    if (!all_finite(iterate.row_violations)) iterate.row_violations.setOnes();
    iterate.row_violations = iterate.row_violations.cwiseMax(iterate.previous_row_violations);
    // Under the same penalties the same would happen again.
    if (!update_penalties(iterate)) return;
    iterate.x = iterate.previous_x;
    iterate.row_violations = iterate.previous_row_violations;
    iterate.request.keep_memory = false;
    lagrangian_.forget_estimate();
}

Outcome OuterLoop::run_with_backtracking(Index subproblems, Iterate& iterate, Index unsettled_steps) {
    for (Index k = 0; k < subproblems; ++k) {
        const Outcome outcome = run({.subproblems = 1, .unsettled_steps = unsettled_steps}, iterate);
        if (outcome == Outcome::diverged) {
            backtrack(iterate);
        } else if (outcome != Outcome::unfinished) {
            return outcome;
        }
    }
    return Outcome::unfinished;
}

InnerResult OuterLoop::minimise(VectorRef x, InnerRequest request, InnerObserver& observer,
                                const char* method) {
    journal_.use(method != nullptr ? method : method_.name.c_str());
    request.max_iterations = std::min(request.max_iterations, options_.inner.max_iterations);
    return lagrangian_.minimise(*parts_.inner_solver, x, request, observer);
}

void OuterLoop::begin_attempt(Iterate& iterate, double penalty) {
    iterate.origin = iterate.previous_x = iterate.x;
    restart(iterate, penalty);
}

void OuterLoop::restart(Iterate& iterate, double penalty) {
    iterate.penalties.setConstant(std::min(penalty, options_.penalty.max));
    // Not yet, since the first steps may leave the loop nothing to do.
    needs_balance_ = parts_.penalty_policy->starts_balanced();
    set_subproblem(iterate);
    lagrangian_.forget_estimate();
    measure_row_violations(iterate);
    monitor_.begin_sequence(iterate.x);
    iterate.request = {.tolerance = final_tolerance(iterate)};
    if (iterate.penalties.size() > 0) {
        iterate.request.tolerance =
            parts_.tolerance_policy->first(iterate.request.tolerance, max_norm(iterate.penalties));
    }
    stagnation_.restart();
    rough_stalls_ = 0;
}

std::optional<Outcome> OuterLoop::solve_subproblem(Iterate& iterate) {
    set_subproblem(iterate);
    if (std::exchange(needs_balance_, false)) {
        balance_.apply(iterate);
        iterate.penalties = iterate.penalties.cwiseMin(options_.penalty.max);
        set_subproblem(iterate);
    }
    iterate.previous_x = iterate.x;
    iterate.previous_row_violations = iterate.row_violations;
    scaling_ = &iterate.scaling;
    early_end_.reset();
    const bool can_backtrack =
        options_.phases.backtracking && max_norm(iterate.penalties) < options_.penalty.max;
    violation_ceiling_ = can_backtrack
                             ? Parameters::divergent_growth * std::max(max_norm(iterate.row_violations),
                                                                       Parameters::least_reference_violation)
                             : infinity;
    iterate.request.max_iterations = plan_.iterations_per_subproblem;
    monitor_.count_subproblem();
    iterate.inner = minimise(iterate.x, iterate.request, *this, plan_.method);
    iterate.request.near_solution = false;
    iterate.values = monitor_.evaluate(iterate.x);
    measure_row_violations(iterate);

    if (early_end_ && !(plan_.needs_convergence && early_end_ == Outcome::diverged)) return early_end_;
    if (plan_.needs_convergence && iterate.inner.status != InnerStatus::converged) return Outcome::stalled;
    if (can_backtrack && broke_down(iterate)) return Outcome::diverged;
    return std::nullopt;
}

bool OuterLoop::proceed(const InnerIterate& inner) {
    early_end_ = monitor_.observe(inner, *scaling_);
    if (early_end_) return false;
    if (plan_.unsettled_steps < 0) {
        early_end_ = Outcome::unsettled;
    } else if ((plan_.needs_convexity && lagrangian_.met_nonconvexity) || is_near_known_solution(inner.x)) {
        early_end_ = Outcome::stalled;
    } else if (lagrangian_.evaluator.counts.factorizations >= plan_.last_factorization) {
        early_end_ = Outcome::slower_than_cold;
    } else if (has_earned_factor()) {
        early_end_ = Outcome::costly;
    } else if (const std::optional<Outcome> ray = monitor_.look_for_ray(inner.x)) {
        early_end_ = ray;
    } else if (max_norm(lagrangian_.row_violations(inner.x).cwiseProduct(scaling_->rows)) >
               violation_ceiling_) {
        early_end_ = Outcome::diverged;
    }
    return !early_end_;
}

bool OuterLoop::has_earned_factor() const {
    const std::optional<ProductAllowance>& allowance = method_.product_allowance;
    return allowance &&
           lagrangian_.evaluator.work >
               allowance->first + allowance->per_step * static_cast<double>(monitor_.iterations());
}

// On a nonconvex problem with linear rows the minima are near vertices, to which these steps are the short
// way.
bool OuterLoop::tolerates_unsettled_active_set() {
    if (lagrangian_.evaluator.counts.factorizations + Parameters::settling_factorizations >=
        plan_.last_factorization) {
        plan_.last_factorization = 0;
        return false;
    }
    if (lagrangian_.met_nonconvexity && lagrangian_.evaluator.has_linear_constraints()) return true;
    return --plan_.unsettled_steps >= 0;
}

std::optional<Outcome> OuterLoop::examine(Iterate& iterate, std::optional<Outcome> early_end) {
    const std::optional<Outcome> outcome = early_end ? early_end : monitor_.examine(iterate);
    const double stationarity = !early_end || early_end == Outcome::converged
                                    ? monitor_.residuals().stationarity
                                    : iterate.inner.residual / iterate.scaling.objective;
    monitor_.log_subproblem(stationarity, max_norm(iterate.penalties), iterate.request.tolerance,
                            remark(iterate.inner.status, outcome));
    return outcome;
}

void OuterLoop::update_multipliers(Iterate& iterate) {
    const auto bound = Parameters::largest_multiplier * iterate.scaling.rows;
    const Vector& estimate = monitor_.multipliers();
    if (all_finite(estimate)) iterate.multipliers = estimate.cwiseMin(bound).cwiseMax(-bound);
}

bool OuterLoop::update_penalties(Iterate& iterate, bool is_feasible) {
    const OuterState state = state_of(iterate, is_feasible);
    const double before = iterate.penalties.sum();
    parts_.penalty_policy->update(state, iterate.penalties);
    iterate.penalties = iterate.penalties.cwiseMin(options_.penalty.max);
    level_within_sets(lagrangian_.problem(), iterate.penalties);
    return iterate.penalties.sum() > before;
}

void OuterLoop::prepare_next_subproblem(const OuterState& state, Iterate& iterate) {
    // Only trouble is a reason to look: near a solution small derivatives are to be expected.
    if (options_.scaling && (state.inner.status != InnerStatus::converged || stagnation_.is_slow()))
        rescale_if_outdated(iterate);
    iterate.request.tolerance = parts_.tolerance_policy->next(state, max_norm(iterate.penalties));
    const WarmStart warm_start = parts_.warm_start_policy->next(state);
    iterate.request.keep_memory = warm_start == WarmStart::full && state.inner.status != InnerStatus::stalled;
    if (curvature_scaling_ && state.inner.iterations >= Parameters::ill_conditioned_iterations)
        scale_by_curvature(iterate);
    if (warm_start == WarmStart::none) {
        iterate.x = iterate.origin;
        lagrangian_.forget_estimate();
    }
}

void OuterLoop::scale_by_curvature(Iterate& iterate) {
    set_subproblem(iterate);
    if (!curvature_scaling_->apply(iterate)) return;
    iterate.request.keep_memory = false;
    monitor_.begin_sequence(iterate.x);
}

void OuterLoop::rescale_if_outdated(Iterate& iterate) {
    const auto is_outdated = [](double fresh, double old) {
        return fresh > Parameters::outdated_scale * old || old > Parameters::outdated_scale * fresh;
    };
    Scaling& scaling = iterate.scaling;
    fresh_scaling_.measure(lagrangian_, iterate.x);
    const double objective = std::min(fresh_scaling_.objective, std::max(1.0, scaling.objective));
    if (is_outdated(objective, scaling.objective)) {
        iterate.multipliers *= objective / scaling.objective;
        scaling.objective = objective;
    }
    for (Index i = 0; i < scaling.rows.size(); ++i) {
        const double fresh = std::min(fresh_scaling_.rows[i], std::max(1.0, scaling.rows[i]));
        if (!is_outdated(fresh, scaling.rows[i])) continue;
        iterate.row_violations[i] *= fresh / scaling.rows[i];
        scaling.rows[i] = fresh;
    }
}

void OuterLoop::set_subproblem(const Iterate& iterate) {
    row_penalties_ = iterate.penalties.cwiseProduct(iterate.scaling.rows.cwiseAbs2());
    lagrangian_.set_parameters(iterate.scaling.objective, iterate.multipliers, row_penalties_);
}

void OuterLoop::measure_row_violations(Iterate& iterate) {
    lagrangian_.value(iterate.x);
    iterate.row_violations = (lagrangian_.evaluator.constraints() - lagrangian_.projection())
                                 .cwiseAbs()
                                 .cwiseProduct(iterate.scaling.rows);
}

OuterState OuterLoop::state_of(const Iterate& iterate, bool is_feasible) const {
    return {monitor_.subproblems(),
            iterate.row_violations,
            iterate.previous_row_violations,
            max_norm(iterate.row_violations),
            max_norm(iterate.previous_row_violations),
            max_norm(iterate.penalties),
            iterate.request.tolerance,
            iterate.inner,
            final_tolerance(iterate),
            is_feasible};
}

bool OuterLoop::is_at_noise_floor(const Iterate& iterate) {
    const InnerStatus status = iterate.inner.status;
    if (status == InnerStatus::converged ||
        (status != InnerStatus::stalled && !lagrangian_.accuracy.has_differences()))
        return false;
    if (lagrangian_.reassess_accuracy(iterate.x, monitor_.multipliers())) {
        stagnation_.restart();
        return false;
    }
    return lagrangian_.accuracy.is_rough() && ++rough_stalls_ >= Parameters::most_rough_stalls;
}

bool OuterLoop::broke_down(const Iterate& iterate) const {
    const InnerResult& inner = iterate.inner;
    return (inner.status == InnerStatus::stalled || inner.status == InnerStatus::undefined) &&
           !(inner.residual < Parameters::breakdown_residual) &&
           iterate.values.violation > options_.constraint_tolerance &&
           max_norm(iterate.penalties) < Parameters::breakdown_penalty;
}

bool OuterLoop::is_near_known_solution(ConstVectorRef x) const {
    if (plan_.known_solution == nullptr) return false;
    const auto solution = plan_.known_solution->array();
    return ((x.array() * lagrangian_.evaluator.units().array() - solution).abs() <=
            Parameters::basin_radius * (1 + solution.abs()))
        .all();
}

double OuterLoop::final_tolerance(const Iterate& iterate) const {
    const double least_unit = iterate.x.size() > 0 ? lagrangian_.evaluator.units().minCoeff() : 1;
    return std::min(monitor_.needed_residual(), Parameters::final_tolerance_fraction * options_.tolerance *
                                                    std::min(1.0, iterate.scaling.objective * least_unit));
}

}  // namespace proxlag
