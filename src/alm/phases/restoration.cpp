#include "alm/phases/restoration.hpp"

#include <array>

#include "core/numeric.hpp"

namespace proxlag {

struct RestorationPhase::Parameters {
    /// The objective's weight. It is not zero, so that g keeps its domain.
    static constexpr double negligible_weight = 0x1p-200;
    /// The inner tolerance on the slope of the violation's norm.
    static constexpr double slope_tolerance = 5e-8;
    /// A point with a slope below this counts as stationary, even if the inner solver stalled.
    static constexpr double stationary_slope = 1e-6;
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

// A ray proves nothing about a problem that has no feasible point.
bool RestorationPhase::applies(Outcome last, const Iterate& /*iterate*/) {
    return last != Outcome::ray || !context().monitor.incumbent().is_feasible();
}

Outcome RestorationPhase::run(Outcome last, Iterate& iterate) {
    const auto& [lagrangian, method, options, monitor, loop, starts, start] = context();
    if (last == Outcome::ray) iterate.x = iterate.origin;
    scaling_ = &iterate.scaling;
    early_end_.reset();
    monitor.set_goal(TerminationMonitor::Goal::feasibility);
    const Finding finding = search(iterate);
    monitor.set_goal(TerminationMonitor::Goal::optimum);

    if (finding == Finding::feasible && options.scaling) iterate.scaling.measure(lagrangian, iterate.x);
    iterate.multipliers.setZero();
    const Index runs = count_run();
    loop.restart(iterate, options.penalty.initial * std::pow(Parameters::penalty_growth, runs));
    if (early_end_) return *early_end_;
    if (last == Outcome::ray && monitor.incumbent().is_feasible()) return Outcome::ray;
    if (monitor.examine_as_given(iterate) == Outcome::converged) return Outcome::converged;
    if (!monitor.allows_subproblem()) return Outcome::iteration_limit;
    if (finding == Finding::stationary && !monitor.incumbent().is_feasible()) {
        monitor.offer_as_infeasible(iterate);
        return Outcome::infeasible_stationary;
    }
    return runs >= Parameters::most_runs ? Outcome::stalled : Outcome::unfinished;
}

Index RestorationPhase::count_run() {
    const TerminationMonitor& monitor = context().monitor;
    const Index runs = monitor.runs_of(Phase::restoration);
    if (runs == 1) earlier_runs_ = 0;
    if (monitor.runs_of(Phase::retry) > 0) return runs - earlier_runs_;
    return earlier_runs_ = runs;
}

RestorationPhase::Finding RestorationPhase::search(Iterate& iterate) {
    Finding best = Finding::nothing;
    double least = infinity;
    for (std::size_t k = 0; k < Parameters::radii.size() && !early_end_ && best != Finding::feasible; ++k) {
        trial_ = k % 2 == 1 ? iterate.origin : iterate.x;
        if (Parameters::radii[k] > 0 && !context().starts.perturb(trial_, Parameters::radii[k])) continue;
        const Finding finding = minimise_violation();
        const double norm = normalise();
        const double margin = (finding == Finding::stationary ? 1 : -1) * Parameters::same_violation;
        if (finding == Finding::feasible || norm < (1 + margin) * least) {
            iterate.x = trial_;
            least = norm;
            best = finding;
        }
    }
    return best;
}

RestorationPhase::Finding RestorationPhase::minimise_violation() {
    double norm = normalise();
    for (int round = 0; round < Parameters::most_rounds && !is_feasible(trial_); ++round) {
        const InnerResult inner =
            context().monitor.solve_within_limits(*context().method.parts.inner_solver, trial_,
                                                  {Parameters::slope_tolerance, Plan::no_limit}, *this);
        if (early_end_ || inner.status == InnerStatus::undefined) return Finding::nothing;
        const double before = std::exchange(norm, normalise());
        if (is_feasible(trial_) || norm < Parameters::good_reduction * before) continue;
        return inner.residual <= Parameters::stationary_slope ? Finding::stationary : Finding::nothing;
    }
    return is_feasible(trial_) ? Finding::feasible : Finding::nothing;
}

double RestorationPhase::normalise() {
    AugmentedLagrangian& lagrangian = context().lagrangian;
    const double norm = lagrangian.row_violations(trial_).cwiseProduct(scaling_->rows).norm();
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
