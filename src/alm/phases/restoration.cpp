#include "alm/phases/restoration.hpp"

#include <array>

#include "support/numeric.hpp"

namespace proxlag {

struct RestorationPhase::Parameters {
    /// The objective's weight. It is not zero, so that g keeps its domain.
    static constexpr double negligible_weight = 0x1p-200;
    /// The inner tolerance on the slope of the violation's norm.
    static constexpr double slope_tolerance = 5e-8;
    /// The relative moves of the starts, which are taken from x and from the origin in turn.
    static constexpr std::array radii{0.0, 0.0, 0.01, 0.1, 0.5, 1.0, 1.0, 3.0, 10.0};
    /// Violations that differ by a smaller fraction are the same.
    static constexpr double same_violation = 1e-3;
    /// A round that leaves less of the violation than this is followed by another, normalised anew.
    static constexpr double good_reduction = 0.7;
    static constexpr int most_rounds = 8;
    /// Keeps the normalised penalties finite.
    static constexpr double least_norm = 1e-30;
    /// Each return needs a larger penalty, or the objective would lead to the same place again.
    static constexpr double penalty_growth = 100;
    /// In one attempt. By then the penalty has grown by eight orders of magnitude.
    static constexpr Index most_runs = 4;
};

RestorationPhase::RestorationPhase(const PhaseContext& context)
    : PhaseRunner(context),
      trial_(context.lagrangian.problem().variable_count()),
      no_multipliers_(Vector::Zero(context.lagrangian.problem().constraint_count())),
      penalties_(no_multipliers_.size()) {}

Outcome RestorationPhase::run(Outcome last, Iterate& iterate) {
    const auto& [lagrangian, method, options, monitor, work, log, loop, starts, start] = context();
    if (last == Outcome::infeasible_ray) iterate.x = iterate.origin;
    scaling_ = &iterate.scaling;
    early_end_.reset();
    monitor.set_goal(TerminationMonitor::Goal::feasibility);
    Finding finding = search(iterate);
    if (finding == Finding::feasible && options.scaling) iterate.scaling.measure(lagrangian, iterate.x);
    if (finding == Finding::nearly_feasible) finding = meet_absolute_tolerance(iterate);
    monitor.set_goal(TerminationMonitor::Goal::optimum);
    lagrangian.nonsmooth().forget_subgradients();
    // A search that gets nowhere without the objective is held up by the units, which refinement changes.
    const bool needs_other_units = finding == Finding::nothing && options.scaling &&
                                   options.phases.refinement &&
                                   scaled_norm(iterate.x) > options.constraint_tolerance;

    iterate.multipliers.setZero();
    const Index runs = work.runs_in_attempt(Phase::restoration);
    loop.restart(iterate, options.penalty.initial * std::pow(Parameters::penalty_growth, runs));
    if (early_end_) return *early_end_;
    if (last == Outcome::infeasible_ray && finding == Finding::feasible && loop.ray_holds_from(iterate.x))
        return Outcome::ray;
    if (monitor.examine_as_given(iterate) == Outcome::converged) return Outcome::converged;
    if (!work.allows_subproblem()) return Outcome::iteration_limit;
    if (finding == Finding::stationary && !monitor.incumbent().is_feasible()) {
        monitor.offer_as_infeasible(iterate);
        return Outcome::infeasible_stationary;
    }
    const bool is_hopeless = runs >= Parameters::most_runs || finding == Finding::nearly_feasible;
    return is_hopeless || needs_other_units ? Outcome::stalled : Outcome::unfinished;
}

RestorationPhase::Finding RestorationPhase::search(Iterate& iterate) {
    // Under convex constraints all starts lead to the same violation.
    const std::size_t tries = context().lagrangian.has_convex_constraints() ? 1 : Parameters::radii.size();
    Finding best = Finding::nothing;
    double least = infinity;
    for (std::size_t k = 0; k < tries && !early_end_ && best < Finding::nearly_feasible; ++k) {
        trial_ = k % 2 == 1 ? iterate.origin : iterate.x;
        if (Parameters::radii[k] > 0 && !context().starts.perturb(trial_, Parameters::radii[k])) continue;
        const Finding finding = minimise_violation();
        const double norm = normalise();
        const double margin = (finding == Finding::stationary ? 1 : -1) * Parameters::same_violation;
        if (finding >= Finding::nearly_feasible || norm < (1 + margin) * least) {
            iterate.x = trial_;
            least = norm;
            best = finding;
        }
    }
    return best;
}

// Least squares leave the violation in the rows of least weight, which are the largest ones. So each row is
// now weighted by what the tolerances allow it.
RestorationPhase::Finding RestorationPhase::meet_absolute_tolerance(Iterate& iterate) {
    Vector& scales = iterate.scaling.rows;
    const Vector& sizes = context().monitor.estimate_at(trial_).sizes_at(trial_, scales).rows;
    scales = (sizes.array() > 0).select(sizes.cwiseInverse(), scales).cwiseMax(1);
    level_within_sets(context().lagrangian.problem(), scales);
    if (minimise_violation() != Finding::feasible) return Finding::nearly_feasible;
    iterate.x = trial_;
    return Finding::feasible;
}

RestorationPhase::Finding RestorationPhase::minimise_violation() {
    double norm = normalise();
    for (int round = 0; round < Parameters::most_rounds && !is_feasible(trial_); ++round) {
        const InnerResult inner = context().work.solve(*context().method.parts.inner_solver, trial_,
                                                       {Parameters::slope_tolerance, Plan::no_limit}, *this);
        if (early_end_ || inner.status == InnerStatus::undefined) return Finding::nothing;
        const double before = std::exchange(norm, normalise());
        if (is_feasible(trial_) || norm < Parameters::good_reduction * before) continue;
        RelativeErrorEstimate& estimate = context().monitor.estimate_at(trial_);
        if (estimate.is_nearly_feasible(trial_, scaling_->rows)) return Finding::nearly_feasible;
        return estimate.confirms_infeasibility(trial_, scaling_->rows, norm) ? Finding::stationary
                                                                             : Finding::nothing;
    }
    return is_feasible(trial_) ? Finding::feasible : Finding::nothing;
}

double RestorationPhase::scaled_norm(ConstVectorRef x) {
    return context().lagrangian.row_violations(x).cwiseProduct(scaling_->rows).norm();
}

double RestorationPhase::normalise() {
    AugmentedLagrangian& lagrangian = context().lagrangian;
    const double norm = scaled_norm(trial_);
    penalties_ = scaling_->rows.cwiseAbs2() / std::max(norm, Parameters::least_norm);
    lagrangian.set_parameters(Parameters::negligible_weight, no_multipliers_, penalties_);
    lagrangian.forget_estimate();
    return norm;
}

bool RestorationPhase::proceed(const InnerIterate& inner) {
    early_end_ = context().monitor.observe(inner, *scaling_);
    return !early_end_ && !is_feasible(inner.x);
}

bool RestorationPhase::is_feasible(ConstVectorRef x) {
    return context().lagrangian.violation(x) <= context().options.constraint_tolerance;
}

}  // namespace proxlag
