#include "search/search.hpp"

#include "search/recession.hpp"
#include "search/restarts.hpp"

namespace proxlag {
namespace {

/// Half of the default limit, so that the retry gets as many.
constexpr Index subproblems_before_retry = 200;
/// So far from the start, the slope of a ray may be lost in round-off.
constexpr double far_growth = 1e9;

}  // namespace

const Result& Search::solve(const Start& start) {
    try {
        return local.monitor.finish(run(start));
    } catch (const Stopped& stopped) {
        local.lagrangian.abandon_subproblem();
        return local.monitor.finish(stopped.status == Status::time_limit ? Outcome::time_limit
                                                                         : Outcome::interrupted);
    }
}

Outcome Search::run(const Start& start) {
    const Options::Phases& phases = local.options.phases;
    local.begin(start);
    discrete_.restart();
    const bool rounds_at_random = start.draw > 0 && draw_start();
    if (phases.relaxation && !start.is_warm && !discrete_.has_continuation() && has_unchosen_start(local))
        relax_start(local, rounds_at_random);

    Outcome outcome = local.prepare();
    if (outcome == Outcome::prepared && !local.start.is_warm && discrete_.has_continuation())
        outcome = discrete_.choose_branch(rounds_at_random);
    // The solve of a branch has been perturbed itself.
    const bool may_perturb = phases.perturbation && !local.monitor.has_solution();
    const bool allows_retry = phases.retry && local.options.scaling;
    bool may_retry = allows_retry;
    outcome = descend(outcome, may_retry);

    if (is_failure(outcome) && phases.restoration && local.monitor.lacks_proof_of_infeasibility())
        discrete_.solve_hull();
    if (outcome == Outcome::converged && may_perturb && !local.start.is_warm && perturbation_.find_move())
        outcome = descend(perturbation_.run(), may_retry);
    if (outcome == Outcome::converged && may_retry == allows_retry && second_path_is_of_use(local))
        follow_second_path(local, scratch_);
    local.note_cost();
    return outcome;
}

Outcome Search::descend(Outcome outcome, bool& may_retry) {
    do {
        outcome = solve_locally(outcome, may_retry ? subproblems_before_retry : Plan::no_limit);
        if (is_failure(outcome) && !local.monitor.has_solution() && local.budget.allows_subproblem() &&
            std::exchange(may_retry, false))
            outcome = solve_locally(prepare_retry(local), Plan::no_limit);
        outcome = discrete_.improve(outcome);
    } while (outcome == Outcome::unfinished && !local.monitor.has_solution());
    return outcome;
}

Outcome Search::solve_locally(Outcome outcome, Index most_subproblems) {
    outcome = local.solve(outcome, most_subproblems);
    const auto has_stalled = [&] { return outcome == Outcome::stalled && !local.monitor.has_solution(); };
    const bool is_far =
        outcome == Outcome::converged && !local.monitor.is_unbounded() &&
        max_norm(local.iterate.x) > far_growth * std::max(1.0, max_norm(local.iterate.origin));
    if (outcome == Outcome::drifting || has_stalled() || is_far) {
        const Outcome otherwise = outcome == Outcome::drifting ? Outcome::unfinished : outcome;
        const Outcome found = find_steepest_ray(local).value_or(otherwise);
        if (found != Outcome::stalled) outcome = local.solve(found, most_subproblems);
    }
    return has_stalled() && local.monitor.examine_within_round_off(local.iterate) ? Outcome::converged
                                                                                  : outcome;
}

// Random supports are mostly poor, so where there are discrete terms every other start is a random
// rounding of the relaxed problem's solution.
bool Search::draw_start() {
    local.starts.scatter(local.start.x);
    const bool rounds_at_random = local.start.draw % 2 == 1 && has_unchosen_start(local);
    if (!rounds_at_random) local.starts.enter_domain(local.start.x);
    return rounds_at_random;
}

}  // namespace proxlag
