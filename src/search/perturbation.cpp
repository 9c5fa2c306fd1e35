#include "search/perturbation.hpp"

#include "alm/phases/backtracking.hpp"
#include "support/numeric.hpp"

namespace proxlag {

struct PerturbationPhase::Parameters {
    /// A variable that has moved by less, relative to its size, is where it started.
    static constexpr double unmoved = 1e-4;
    /// Large enough that a slope of third order is above the tolerance, and small enough to be local.
    static constexpr double radius = 0.03;
    /// The way back to a minimum, or down from a saddle, takes about this many times the first solve's
    /// iterations, and some to spare.
    static constexpr Index iteration_factor = 2;
    static constexpr Index spare_iterations = 100;
    /// Random moves with which idle variables are tried. At a saddle of two, half of all moves lead down.
    static constexpr int probes = 6;
};

PerturbationPhase::PerturbationPhase(const PhaseContext& context)
    : PhaseRunner(context),
      moved_(context.lagrangian.problem().variable_count()),
      draw_(moved_.size()),
      is_suspect_(moved_.size()) {}

bool PerturbationPhase::move_suspects(ConstVectorRef x) {
    draw_ = x;
    if (!context().starts.perturb(draw_, Parameters::radius)) return false;
    for (Index j = 0; j < x.size(); ++j) moved_[j] = is_suspect_[j] ? draw_[j] : x[j];
    context().starts.enter_domain(moved_);
    return true;
}

bool PerturbationPhase::lowers_lagrangian(ConstVectorRef x) {
    TerminationMonitor& monitor = context().monitor;
    const auto lagrangian_at = [&](ConstVectorRef point) {
        const double objective = monitor.evaluate(point).objective;
        return objective +
               monitor.incumbent().multipliers().dot(context().lagrangian.evaluator.constraints());
    };
    const double wanted = lagrangian_at(x) - monitor.distinct_margin() * square(Parameters::radius);
    for (int probe = 0; probe < Parameters::probes; ++probe) {
        if (move_suspects(x) && lagrangian_at(moved_) < wanted) return true;
    }
    return false;
}

bool PerturbationPhase::applies(Outcome /*last*/, const Iterate& iterate) {
    const auto& [lagrangian, method, options, monitor, work, log, loop, starts, start] = context();
    const NonsmoothSum& g = lagrangian.nonsmooth();
    if (start.is_warm || iterate.x.size() == 0) return false;
    // The solves of a continuation have had this phase themselves.
    if (work.runs_of(Phase::continuation) > 0 && work.runs_of(Phase::main) == 0) return false;
    Index unmoved = 0;
    for (Index j = 0; j < moved_.size(); ++j) {
        const bool stayed =
            std::abs(iterate.x[j] - iterate.origin[j]) <= Parameters::unmoved * std::abs(iterate.x[j]);
        unmoved += stayed ? 1 : 0;
        is_suspect_[j] = stayed && g.lower()[j] < g.upper()[j];
    }
    if (unmoved == moved_.size()) return move_suspects(iterate.x);
    if (std::ranges::count(is_suspect_, true) == 0) return false;
    lagrangian.value(iterate.x);
    for (Index j = 0; j < moved_.size(); ++j)
        is_suspect_[j] = is_suspect_[j] && lagrangian.evaluator.gradient()[j] == 0;
    if (std::ranges::count(is_suspect_, true) == 0) return false;
    const Sizes& sizes = monitor.estimate_at(iterate.x).sizes_at(iterate.x, iterate.scaling.rows);
    for (Index j = 0; j < moved_.size(); ++j)
        is_suspect_[j] = is_suspect_[j] && sizes.slope_terms[j] == 0 && !g.covers(j);
    return std::ranges::count(is_suspect_, true) > 0 && lowers_lagrangian(iterate.x);
}

Outcome PerturbationPhase::run(Outcome /*last*/, Iterate& iterate) {
    const auto& [lagrangian, method, options, monitor, work, log, loop, starts, start] = context();
    iterate.x = moved_;
    // With no objective, any feasible point is a minimum.
    lagrangian.value(iterate.x);
    if (lagrangian.has_only_bounds() && lagrangian.evaluator.gradient().isZero(0)) return Outcome::converged;

    iterate.multipliers = iterate.scaling.objective * monitor.incumbent().multipliers();
    loop.begin_attempt(iterate, options.penalty.initial);
    work.set_budget(Parameters::iteration_factor * work.iterations() + Parameters::spare_iterations);
    monitor.set_solution_in_doubt(true);
    const Outcome outcome = run_with_backtracking(context(), Plan::no_limit, iterate);
    monitor.set_solution_in_doubt(false);
    return monitor.has_solution() && outcome != Outcome::interrupted ? Outcome::converged : outcome;
}

}  // namespace proxlag
