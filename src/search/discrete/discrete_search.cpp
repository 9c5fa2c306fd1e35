#include "search/discrete/discrete_search.hpp"

namespace proxlag {

void DiscreteSearch::restart() {
    branches_.restart();
    searched_objective_.reset();
    tree_is_open_ = true;
}

Outcome DiscreteSearch::choose_branch(bool rounds_at_random) {
    return improve(continuation_.run(rounds_at_random));
}

Outcome DiscreteSearch::improve(Outcome outcome) {
    const auto is_open = [&] {
        return outcome == Outcome::converged || outcome == Outcome::unfinished || is_failure(outcome);
    };
    if (!branches_.can_branch() || !is_open()) return outcome;
    branches_.catch_up();
    outcome = search_neighbours(outcome);
    if (!tree_is_open_ || !is_open()) return outcome;
    branches_.catch_up();
    if (!tree_.is_of_use()) return outcome;
    tree_is_open_ = false;
    outcome = tree_.run().value_or(outcome);
    if (is_open()) branches_.catch_up();
    return search_neighbours(outcome);
}

Outcome DiscreteSearch::search_neighbours(Outcome outcome) {
    const bool is_new = !searched_objective_ ||
                        branches_.best().objective <
                            *searched_objective_ - local_.monitor.distinct_margin(*searched_objective_);
    if (!local_.options.phases.local_search || !branches_.has_solution() || !is_new ||
        (outcome != Outcome::converged && outcome != Outcome::unfinished))
        return outcome;
    outcome = neighbours_.run();
    searched_objective_ = branches_.best().objective;
    return outcome;
}

void DiscreteSearch::solve_hull() {
    local_.journal.enter(Phase::hull);
    const Problem& problem = local_.lagrangian.problem();
    AuxiliaryProblem hull(local_.lagrangian.evaluator.functions());
    for (const auto& [function, variables] : problem.nonsmooth) {
        if (const auto convex = function->is_convex() ? function : function->domain_hull())
            hull.nonsmooth.push_back({convex, variables});
    }
    for (const Problem::SetBlock& block : problem.sets) {
        hull.constraint_lower.segment(block.first_row, block.size).setConstant(-infinity);
        hull.constraint_upper.segment(block.first_row, block.size).setConstant(infinity);
        if (block.set->is_convex()) hull.sets.push_back(block);
    }
    branches_.disjunctions().restrict(branches_.disjunctions().root(), hull);
    Options options = AuxiliarySolver::options_for(local_);
    options.inner.direction = DirectionKind::automatic;
    if (AuxiliarySolver(local_, hull, options).solve(local_.start.x, nullptr).status == Status::infeasible)
        local_.monitor.note_infeasible_branches({.count = 1, .cover_all = true});
}

}  // namespace proxlag
