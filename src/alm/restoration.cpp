#include "alm/restoration.hpp"

#include <array>

#include "support/numeric.hpp"

namespace proxlag {

struct RestorationPhase::Parameters {
    /// The objective's weight. It is not zero, so that g keeps its domain.
    static constexpr double negligible_weight = 0x1p-200;
    /// The inner tolerance on the slope of the violation's norm.
    static constexpr double slope_tolerance = 5e-8;
    /// Linear rows need a proof, to this fraction. While there is none, the tolerance falls by this factor.
    static constexpr double farkas_error = 1e-6, tightening = 1e-3;
    /// The relative moves of the starts, which are taken from x and from the origin in turn.
    static constexpr std::array radii{0.0, 0.0, 0.01, 0.1, 0.5, 1.0, 1.0, 3.0, 10.0};
    /// Where most of those starts end at different violations, there are many local minima, and the starts
    /// are repeated up to so many times.
    static constexpr std::size_t most_repeats = 5;
    /// Violations that differ by a smaller fraction are the same.
    static constexpr double same_violation = 1e-3;
    /// A round that leaves less of the violation than this is followed by another, normalised anew.
    static constexpr double good_reduction = 0.7;
    static constexpr int most_rounds = 8;
    static constexpr Index flat_steps = 30;
    /// Keeps the normalised penalties finite.
    static constexpr double least_norm = 1e-30;
    /// Each return needs a larger penalty, or the objective would lead to the same place again.
    static constexpr double penalty_growth = 100;
    /// In one attempt. By then the penalty has grown by eight orders of magnitude.
    static constexpr Index most_runs = 4;
};

RestorationPhase::RestorationPhase(LocalState& local)
    : local_(local),
      trial_(local.lagrangian.problem().variable_count()),
      no_multipliers_(Vector::Zero(local.lagrangian.problem().constraint_count())),
      penalties_(no_multipliers_.size()) {}

Outcome RestorationPhase::run(Index number, bool follows_ray) {
    if (follows_ray) iterate_.x = iterate_.origin;
    local_.monitor.set_goal(TerminationMonitor::Goal::feasibility);
    Finding finding = search();
    if (finding == Finding::stationary && local_.method.kkt && !local_.monitor.farkas().applies())
        finding = descend_to_round_off();
    if (finding == Finding::feasible && local_.options.scaling)
        iterate_.scaling.measure(local_.lagrangian, iterate_.x);
    if (finding == Finding::nearly_feasible) finding = meet_absolute_tolerance();
    local_.monitor.set_goal(TerminationMonitor::Goal::optimum);
    local_.lagrangian.nonsmooth().forget_subgradients();
    // A search that gets nowhere without the objective is held up by the units, which refinement changes.
    const bool needs_other_units = finding == Finding::nothing && local_.options.scaling &&
                                   local_.options.phases.refinement &&
                                   scaled_norm(iterate_.x) > local_.options.constraint_tolerance;

    iterate_.multipliers.setZero();
    local_.loop.restart(iterate_,
                        local_.options.penalty.initial * std::pow(Parameters::penalty_growth, number));
    RaySearch& rays = local_.monitor.rays();
    if (follows_ray && finding == Finding::feasible && rays.holds_from(iterate_.x) &&
        local_.monitor.offer_as_unbounded(iterate_.x, rays.ray()))
        return Outcome::ray;
    if (local_.monitor.examine_as_given(iterate_) == Outcome::converged) return Outcome::converged;
    if (!local_.budget.allows_subproblem()) return Outcome::iteration_limit;
    if (finding == Finding::stationary && !local_.monitor.incumbent().is_feasible()) {
        const bool is_proved = is_proved_infeasible(iterate_.x);
        local_.monitor.offer_as_infeasible(iterate_.x,
                                           is_proved ? local_.monitor.farkas().weights() : weights_);
        return is_proved ? Outcome::infeasible : Outcome::infeasible_stationary;
    }
    const bool is_hopeless = number >= Parameters::most_runs || finding == Finding::nearly_feasible;
    return is_hopeless || needs_other_units ? Outcome::stalled : Outcome::unfinished;
}

RestorationPhase::Finding RestorationPhase::search() {
    // Under convex constraints all starts lead to the same violation.
    constexpr std::size_t round = Parameters::radii.size();
    std::size_t tries = local_.lagrangian.structure.has_convex_constraints() ? 1 : round;
    std::size_t agreeing = 0;
    Finding best = Finding::nothing;
    double least = infinity;
    for (std::size_t k = 0; k < tries && best < Finding::nearly_feasible; ++k) {
        if (k > 0 && !local_.budget.allows_iteration()) break;
        trial_ = k % 2 == 1 ? iterate_.origin : iterate_.x;
        const double radius = Parameters::radii[k < round ? k : 2 + k % (round - 2)];
        if (radius > 0 && !local_.starts.perturb(trial_, radius)) continue;
        const Finding finding = minimise_violation();
        const double norm = normalise();
        agreeing += std::abs(norm - least) <= Parameters::same_violation * norm ? 1 : 0;
        if (k + 1 == round && best == Finding::stationary && 2 * agreeing < round &&
            !local_.journal.is_auxiliary)
            tries = Parameters::most_repeats * round;
        const double margin = (finding == Finding::stationary ? 1 : -1) * Parameters::same_violation;
        if (finding >= Finding::nearly_feasible || norm < (1 + margin) * least) {
            iterate_.x = trial_;
            least = norm;
            best = finding;
        }
    }
    return best;
}

// Least squares leave the violation in the rows of least weight, which are the largest ones. So each row is
// now weighted by what the tolerances allow it.
RestorationPhase::Finding RestorationPhase::meet_absolute_tolerance() {
    Vector& scales = iterate_.scaling.rows;
    const Vector& sizes = local_.monitor.estimate_at(trial_).sizes_at(trial_, scales).rows;
    scales = (sizes.array() > 0).select(sizes.cwiseInverse(), scales).cwiseMax(1);
    level_within_sets(local_.lagrangian.problem(), scales);
    if (minimise_violation() != Finding::feasible) return Finding::nearly_feasible;
    iterate_.x = trial_;
    return Finding::feasible;
}

// The way to a far feasible point can be too flat for the usual tolerance, but not for Newton's steps.
RestorationPhase::Finding RestorationPhase::descend_to_round_off() {
    trial_ = iterate_.x;
    const double before = normalise();
    local_.loop.minimise(trial_, {0, Parameters::flat_steps}, *this);
    if (!is_feasible(trial_) && !(scaled_norm(trial_) < Parameters::good_reduction * before))
        return Finding::stationary;
    const Finding finding = minimise_violation();
    iterate_.x = trial_;
    return finding;
}

RestorationPhase::Finding RestorationPhase::minimise_violation() {
    double norm = normalise();
    double tolerance = Parameters::slope_tolerance;
    for (int round = 0; round < Parameters::most_rounds && !is_feasible(trial_); ++round) {
        const InnerResult inner = local_.loop.minimise(trial_, {tolerance, Plan::no_limit}, *this);
        if (inner.status == InnerStatus::undefined) return Finding::nothing;
        const double before = std::exchange(norm, normalise());
        if (is_feasible(trial_) || norm < Parameters::good_reduction * before) continue;
        RelativeErrorEstimate& estimate = local_.monitor.estimate_at(trial_);
        if (estimate.is_nearly_feasible(trial_, iterate_.scaling.rows)) return Finding::nearly_feasible;
        if (!local_.monitor.farkas().applies())
            return estimate.confirms_infeasibility(trial_, iterate_.scaling.rows, norm) ? Finding::stationary
                                                                                        : Finding::nothing;
        if (is_proved_infeasible(trial_)) return Finding::stationary;
        if (inner.status != InnerStatus::converged) return Finding::nothing;
        tolerance *= Parameters::tightening;
    }
    return is_feasible(trial_) ? Finding::feasible : Finding::nothing;
}

bool RestorationPhase::is_proved_infeasible(ConstVectorRef x) {
    weights_ = local_.lagrangian.row_violations(x).cwiseProduct(iterate_.scaling.rows.cwiseAbs2());
    FarkasTest& farkas = local_.monitor.farkas();
    return farkas.applies() &&
           (farkas.passes(x, weights_, iterate_.scaling.rows, Parameters::farkas_error, 0) ||
            farkas.passes_once_balanced(x, weights_, Parameters::farkas_error));
}

double RestorationPhase::scaled_norm(ConstVectorRef x) {
    return local_.lagrangian.row_violations(x).cwiseProduct(iterate_.scaling.rows).norm();
}

double RestorationPhase::normalise() {
    AugmentedLagrangian& lagrangian = local_.lagrangian;
    const double norm = scaled_norm(trial_);
    penalties_ = iterate_.scaling.rows.cwiseAbs2() / std::max(norm, Parameters::least_norm);
    lagrangian.set_parameters(Parameters::negligible_weight, no_multipliers_, penalties_);
    lagrangian.forget_estimate();
    return norm;
}

bool RestorationPhase::proceed(const InnerIterate& inner) {
    local_.monitor.observe(inner, iterate_.scaling);
    return !is_feasible(inner.x);
}

bool RestorationPhase::is_feasible(ConstVectorRef x) {
    return local_.lagrangian.violation(x) <= local_.options.constraint_tolerance;
}

}  // namespace proxlag
