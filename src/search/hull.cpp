#include "search/hull.hpp"

namespace proxlag {

bool HullPhase::applies(Outcome /*last*/, const Iterate& /*iterate*/) {
    return context().monitor.lacks_proof_of_infeasibility();
}

Outcome HullPhase::run(Outcome last, Iterate& /*iterate*/) {
    const Problem& problem = context().lagrangian.problem();
    AuxiliaryProblem hull(context().lagrangian.evaluator.functions());
    for (const auto& [function, variables] : problem.nonsmooth) {
        const DiscreteTerm* const discrete = as_discrete(*function);
        const auto convex = function->is_convex() ? function
                            : discrete != nullptr ? discrete->hull()
                                                  : nullptr;
        if (convex) hull.nonsmooth.push_back({convex, variables});
    }
    for (const Problem::SetBlock& block : problem.sets) {
        hull.constraint_lower.segment(block.first_row, block.size).setConstant(-infinity);
        hull.constraint_upper.segment(block.first_row, block.size).setConstant(infinity);
        if (block.set->is_convex()) hull.sets.push_back(block);
    }
    branches_.disjunctions().restrict(branches_.disjunctions().root(), hull);

    Options options = AuxiliarySolver::options_for(context());
    options.inner.direction = DirectionKind::automatic;
    if (AuxiliarySolver(context(), hull, options).solve(context().start.x, nullptr).status ==
        Status::infeasible)
        context().monitor.note_infeasible_branches({.count = 1, .cover_all = true});
    return last;
}

}  // namespace proxlag
