#include "search/restarts.hpp"

namespace proxlag {
namespace {

struct RestartParameters {
    /// A relaxed solution only has to rank the entries.
    static constexpr Index relaxed_subproblems = 4;
    /// A larger penalty keeps the objective from leading a retry to the same place.
    static constexpr double retry_penalty_factor = 100;
    static constexpr double second_path_penalty = 1;
    /// A second path's iterations times the numbers that each reads: a few milliseconds.
    static constexpr Index second_path_work = 20000;
    /// One that cannot have this many times the first one's iterations seldom arrives.
    static constexpr Index least_iteration_factor = 2;
    /// Nor does one that needs more than this many times as many, and some to spare.
    static constexpr Index most_iteration_factor = 3, spare_iterations = 30;
};

Index affordable_iterations(const LocalSolver& local) {
    const std::optional<Index> iteration_size = local.lagrangian.evaluator.iteration_size();
    return iteration_size ? RestartParameters::second_path_work / *iteration_size : 0;
}

}  // namespace

bool has_unchosen_start(LocalSolver& local) {
    return local.lagrangian.nonsmooth().has_unchosen_terms(local.start.x);
}

void relax_start(LocalSolver& local, bool rounds_at_random) {
    local.journal.enter(Phase::relaxation);
    Vector& x = local.iterate.x;
    // No relaxed point counts, and there must be one to return if the solve is stopped.
    x = local.start.x;
    local.starts.enter_domain(x);
    local.monitor.offer(x);
    local.lagrangian.nonsmooth().relax_unchosen_terms(local.start.x);
    local.monitor.set_goal(TerminationMonitor::Goal::relaxation);
    if (local.prepare_again(StartPhase::Units::as_needed, local.options.penalty.initial) ==
        Outcome::prepared) {
        local.loop.run_with_backtracking(
            local.structure.rows > 0 ? RestartParameters::relaxed_subproblems : 1, local.iterate);
        if (rounds_at_random) local.starts.jitter(x);
        local.start.x = x.cwiseProduct(local.lagrangian.evaluator.units());
    }
    local.lagrangian.nonsmooth().end_relaxation();
    local.monitor.set_goal(TerminationMonitor::Goal::optimum);
}

Outcome prepare_retry(LocalSolver& local) {
    using Units = StartPhase::Units;
    local.journal.enter(Phase::retry);
    local.start.is_warm = false;
    local.start.multipliers.setZero();
    const Outcome outcome =
        local.prepare_again(local.is_equilibrated() ? Units::users : Units::equilibrated,
                            RestartParameters::retry_penalty_factor * local.options.penalty.initial);
    return outcome == Outcome::prepared ? outcome : Outcome::stalled;
}

bool second_path_is_of_use(const LocalSolver& local) {
    const bool may_be_nonconvex = local.lagrangian.met_nonconvexity || !local.structure.has_linear_rows;
    const bool constraints_bind = max_norm(local.monitor.incumbent().multipliers()) > local.options.tolerance;
    return local.options.penalty.second_path && local.method.sqp_penalty > 0 && !local.start.is_warm &&
           may_be_nonconvex && constraints_bind &&
           affordable_iterations(local) >
               RestartParameters::least_iteration_factor * local.monitor.iterations();
}

void follow_second_path(LocalSolver& local, Vector& scratch) {
    using Parameters = RestartParameters;
    local.journal.enter(Phase::second_path, local.method.inner_name);
    const Restorer limit(local.budget.limits.last_iteration);
    local.budget.narrow(std::min(
        affordable_iterations(local),
        Parameters::most_iteration_factor * local.monitor.iterations() + Parameters::spare_iterations));
    scratch = local.monitor.incumbent().x();
    if (local.prepare_again(StartPhase::Units::present, Parameters::second_path_penalty) == Outcome::prepared)
        local.loop.run({.known_solution = &scratch}, local.iterate);
}

}  // namespace proxlag
