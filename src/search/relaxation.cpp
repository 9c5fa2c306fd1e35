#include "search/relaxation.hpp"

#include "alm/phases/backtracking.hpp"
#include "search/discrete/continuation.hpp"

namespace proxlag {

struct RelaxationPhase::Parameters {
    /// The solution only has to rank the entries.
    static constexpr Index subproblems = 4;
};

bool RelaxationPhase::applies(Outcome /*last*/, const Iterate& /*iterate*/) {
    return !context().start.is_warm && !ContinuationPhase::is_of_use(context(), branches_) &&
           context().lagrangian.nonsmooth().has_unchosen_terms(context().start.x);
}

Outcome RelaxationPhase::run(Outcome /*last*/, Iterate& iterate) {
    const auto& [lagrangian, method, options, monitor, work, log, loop, starts, start] = context();
    lagrangian.nonsmooth().relax_unchosen_terms(start.x);
    monitor.set_goal(TerminationMonitor::Goal::relaxation);
    Outcome outcome = start_.prepare(iterate, StartPhase::Units::as_needed, options.penalty.initial);
    if (outcome == Outcome::prepared) {
        outcome = run_with_backtracking(
            context(), iterate.multipliers.size() > 0 ? Parameters::subproblems : 1, iterate);
        if (start.rounds_at_random) starts.jitter(iterate.x);
        start.x = iterate.x.cwiseProduct(lagrangian.evaluator.units());
    }
    lagrangian.nonsmooth().end_relaxation();
    monitor.set_goal(TerminationMonitor::Goal::optimum);
    if (outcome != Outcome::interrupted) return Outcome::unprepared;
    starts.enter_domain(iterate.x);
    monitor.offer(iterate.x);
    return outcome;
}

}  // namespace proxlag
