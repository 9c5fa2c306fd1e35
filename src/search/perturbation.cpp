#include "search/perturbation.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct Perturbation::Parameters {
    /// A variable that has moved by less, relative to its size, is where it started.
    static constexpr double unmoved = 1e-4;
    /// Large enough that a slope of third order is above the tolerance, and small enough to be local.
    static constexpr double radius = 0.03;
    /// The way back to a minimum, or down from a saddle, takes about this many times the first solve's
    /// iterations, and some to spare.
    static constexpr Index iteration_factor = 2;
    static constexpr Index spare_iterations = 100;
    /// A run that is lower, but not yet feasible, gets so many times that again.
    static constexpr Index descent_factor = 10;
    /// In the scaled problem: a curvature that counts as none, and a penalty that holds a row.
    static constexpr double flat_curvature = 1e-3, face_penalty = 1e10;
    /// Random moves with which idle variables are tried. At a saddle of two, half of all moves lead down.
    static constexpr int probes = 6;
};

Perturbation::Perturbation(LocalState& local)
    : local_(local),
      moved_(local.lagrangian.problem().variable_count()),
      draw_(moved_.size()),
      is_suspect_(moved_.size()) {}

bool Perturbation::move_suspects(ConstVectorRef x) {
    draw_ = x;
    if (!local_.starts.perturb(draw_, Parameters::radius)) return false;
    for (Index j = 0; j < x.size(); ++j) moved_[j] = is_suspect_[j] ? draw_[j] : x[j];
    local_.starts.enter_domain(moved_);
    return true;
}

bool Perturbation::lowers_lagrangian(ConstVectorRef x) {
    TerminationMonitor& monitor = local_.monitor;
    const auto lagrangian_at = [&](ConstVectorRef point) {
        const double objective = monitor.evaluate(point).objective;
        return objective + monitor.incumbent().multipliers().dot(local_.lagrangian.evaluator.constraints());
    };
    const double wanted = lagrangian_at(x) - monitor.distinct_margin() * square(Parameters::radius);
    for (int probe = 0; probe < Parameters::probes; ++probe) {
        if (move_suspects(x) && lagrangian_at(moved_) < wanted) return true;
    }
    return false;
}

// The last step's matrix raises the suspicion, and the inertia at the solution itself confirms it.
bool Perturbation::has_negative_curvature() {
    AugmentedLagrangian& lagrangian = local_.lagrangian;
    KktSolver* const kkt = local_.method.kkt.get();
    if (kkt == nullptr || !lagrangian.last_step_was_nonconvex()) return false;
    const Problem& problem = lagrangian.problem();
    const Vector& x = local_.iterate.x;
    const Index n = x.size();
    const Vector& multipliers = local_.monitor.multipliers();
    const NonsmoothSum& g = lagrangian.nonsmooth();
    face_.resize(n + multipliers.size());
    shift_.resize(count(face_));
    for (Index j = 0; j < n; ++j) {
        face_[j] = g.lower()[j] < x[j] && x[j] < g.upper()[j] && !g.covers(j) ? 1 : 0;
        shift_[j] = Parameters::flat_curvature;
    }
    for (Index i = 0; i < multipliers.size(); ++i) {
        face_[n + i] =
            multipliers[i] != 0 || problem.constraint_lower[i] == problem.constraint_upper[i] ? 1 : 0;
        shift_[n + i] = -1 / (Parameters::face_penalty * square(local_.iterate.scaling.rows[i]));
    }
    lagrangian.value(x);
    kkt->load(lagrangian.evaluator.hessian(lagrangian.weight(), multipliers),
              lagrangian.evaluator.jacobian());
    lagrangian.note_factorization();
    return !kkt->factor(face_, shift_, std::count(face_.begin() + n, face_.end(), 1));
}

bool Perturbation::find_move() {
    const NonsmoothSum& g = local_.lagrangian.nonsmooth();
    if (has_negative_curvature() || local_.monitor.has_discounted_round_off()) {
        std::fill(is_suspect_.begin(), is_suspect_.end(), true);
        return move_suspects(local_.iterate.x);
    }
    Index unmoved = 0;
    for (Index j = 0; j < moved_.size(); ++j) {
        const bool stayed = std::abs(local_.iterate.x[j] - local_.iterate.origin[j]) <=
                            Parameters::unmoved * std::abs(local_.iterate.x[j]);
        unmoved += stayed ? 1 : 0;
        is_suspect_[j] = stayed && g.lower()[j] < g.upper()[j];
    }
    if (unmoved == moved_.size()) return move_suspects(local_.iterate.x);
    if (std::ranges::count(is_suspect_, true) == 0) return false;
    local_.lagrangian.value(local_.iterate.x);
    for (Index j = 0; j < moved_.size(); ++j)
        is_suspect_[j] = is_suspect_[j] && local_.lagrangian.evaluator.gradient()[j] == 0;
    if (std::ranges::count(is_suspect_, true) == 0) return false;
    const Sizes& sizes =
        local_.monitor.estimate_at(local_.iterate.x).sizes_at(local_.iterate.x, local_.iterate.scaling.rows);
    for (Index j = 0; j < moved_.size(); ++j)
        is_suspect_[j] = is_suspect_[j] && sizes.slope_terms[j] == 0 && !g.covers(j);
    return std::ranges::count(is_suspect_, true) > 0 && lowers_lagrangian(local_.iterate.x);
}

Outcome Perturbation::run() {
    local_.journal.enter(Phase::perturbation, local_.method.inner_name);
    local_.iterate.x = moved_;
    // With no objective, any feasible point is a minimum.
    local_.lagrangian.value(local_.iterate.x);
    if (local_.lagrangian.has_only_bounds() && local_.lagrangian.evaluator.gradient().isZero(0))
        return Outcome::converged;

    local_.iterate.multipliers = local_.iterate.scaling.objective * local_.monitor.incumbent().multipliers();
    local_.loop.begin_attempt(local_.iterate, local_.options.penalty.initial);
    const Restorer limit(local_.budget.limits.last_iteration);
    const Index iterations =
        Parameters::iteration_factor * local_.monitor.iterations() + Parameters::spare_iterations;
    local_.budget.narrow(iterations);
    const Restorer doubt(local_.monitor.limit_of_doubt, &limit);
    local_.monitor.has_seen_lower = false;
    Outcome outcome = local_.loop.run_with_backtracking(Plan::no_limit, local_.iterate);
    if (outcome == Outcome::iteration_limit && local_.monitor.has_solution() &&
        local_.monitor.has_seen_lower) {
        limit.restore();
        local_.budget.narrow(Parameters::descent_factor * iterations);
        outcome = local_.loop.run_with_backtracking(Plan::no_limit, local_.iterate);
    }
    return local_.monitor.has_solution() ? Outcome::converged : outcome;
}

}  // namespace proxlag
