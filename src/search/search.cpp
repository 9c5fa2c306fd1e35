#include "search/search.hpp"

#include "alm/phases/backtracking.hpp"
#include "alm/phases/barrier.hpp"
#include "alm/phases/main_loop.hpp"
#include "alm/phases/newton.hpp"
#include "alm/phases/quasi_newton.hpp"
#include "alm/phases/refinement.hpp"
#include "alm/phases/restoration.hpp"
#include "alm/phases/sqp.hpp"
#include "alm/phases/start.hpp"
#include "search/discrete/continuation.hpp"
#include "search/discrete/local_search.hpp"
#include "search/discrete/tree_search.hpp"
#include "search/hull.hpp"
#include "search/perturbation.hpp"
#include "search/relaxation.hpp"
#include "search/retry.hpp"
#include "search/second_path.hpp"

namespace proxlag {

Driver::Driver(AugmentedLagrangian& lagrangian, const Method& method)
    : lagrangian_(lagrangian),
      method_(method),
      log_(method.options.verbosity),
      work_(lagrangian, method.options),
      monitor_(lagrangian, method.options, work_, log_, method.parts.progress),
      loop_(lagrangian, method, monitor_, work_, log_),
      starts_(lagrangian),
      iterate_(lagrangian.problem()),
      context_{lagrangian, method, method.options, monitor_, work_, log_, loop_, starts_, start_},
      branches_(context_),
      table_(make_table()) {}

std::vector<Driver::Entry> Driver::make_table() {
    using enum Outcome;
    using std::make_shared;
    const Options::Phases& on = method_.options.phases;
    const auto start = make_shared<StartPhase>(context_);
    const auto tree = make_shared<TreeSearchPhase>(context_, branches_);
    const std::vector<Outcome> failed{inaccurate, stalled, violation_stalled, infeasible_stationary};
    // clang-format off
    return {
        {Phase::relaxation,   on.relaxation,                  {unprepared},                        When::once,          make_shared<RelaxationPhase>(context_, *start, branches_)},
        {Phase::start,        true,                           {unprepared},                        When::once,          start},
        {Phase::continuation, on.continuation,                {prepared},                          When::once,          make_shared<ContinuationPhase>(context_, branches_)},
        {Phase::local_search, on.local_search,                {converged, unfinished},             When::solved_or_not, make_shared<LocalSearchPhase>(context_, branches_)},
        {Phase::tree_search,  on.tree_search,                 {converged, unfinished},             When::solved_or_not, tree},
        {Phase::barrier,      on.barrier != Choice::off,      {prepared, unsettled},               When::repeatedly,    make_shared<BarrierPhase>(context_)},
        {Phase::quasi_newton, on.quasi_newton != Choice::off, {prepared},                          When::once,          make_shared<QuasiNewtonPhase>(context_)},
        {Phase::sqp,          on.sqp == Choice::on,           {prepared},                          When::once,          make_shared<SqpPhase>(context_)},
        {Phase::newton,       on.newton,                      {unfinished},                        When::once,          make_shared<NewtonPhase>(context_)},
        {Phase::main,         true,                           {prepared, unfinished, unsettled},   When::repeatedly,    make_shared<MainPhase>(context_)},
        {Phase::backtracking, on.backtracking,                {diverged},                          When::repeatedly,    make_shared<BacktrackingPhase>(context_)},
        {Phase::restoration,  on.restoration,                 {violation_stalled, infeasible_ray}, When::repeatedly,    make_shared<RestorationPhase>(context_)},
        {Phase::refinement,   on.refinement,                  {inaccurate, stalled},               When::repeatedly,    make_shared<RefinementPhase>(context_)},
        {Phase::retry,        on.retry,                       failed,                              When::once,          make_shared<RetryPhase>(context_, *start)},
        {Phase::tree_search,  on.tree_search,                 failed,                              When::solved_or_not, tree},
        {Phase::hull,         on.restoration,                 failed,                              When::once,          make_shared<HullPhase>(context_, branches_)},
        {Phase::perturbation, on.perturbation,                {converged},                         When::once_solved,   make_shared<PerturbationPhase>(context_)},
        {Phase::second_path,  method_.options.penalty.second_path, {converged},                    When::once_solved,   make_shared<SecondPathPhase>(context_, *start)},
    };
    // clang-format on
}

const Result& Driver::solve(ConstVectorRef x, const VectorView* multipliers, Turn turn) {
    // The arguments may be the last result, which is about to be reset.
    start_.x = x;
    start_.is_warm = multipliers != nullptr;
    start_.multipliers.setZero(iterate_.multipliers.size());
    if (start_.is_warm) start_.multipliers = *multipliers;
    lagrangian_.restart(turn.seconds);
    work_.restart();
    branches_.restart();
    monitor_.restart(start_.x, start_.is_warm);
    draw_start(turn.draw);
    log_.mute(turn.draw > 0);
    log_.begin(lagrangian_.problem(), method_.description);

    outcome_ = Outcome::unprepared;
    try {
        while (const Entry* entry = next_phase(outcome_)) {
            work_.enter(entry->phase);
            log_.enter(entry->phase);
            outcome_ = entry->runner->run(outcome_, iterate_);
        }
    } catch (const OutOfTime&) {
        outcome_ = Outcome::time_limit;
    } catch (const Interrupted&) {
        outcome_ = Outcome::interrupted;
    }
    return monitor_.finish(outcome_);
}

const Driver::Entry* Driver::next_phase(Outcome last) {
    const auto can_follow = [&](const Entry& entry) {
        const bool is_due = entry.when == When::solved_or_not ||
                            ((entry.when == When::once_solved) == monitor_.has_solution() &&
                             (entry.when == When::repeatedly || work_.runs_of(entry.phase) == 0));
        return entry.is_enabled && std::ranges::count(entry.follows, last) > 0 && is_due &&
               entry.runner->applies(last, iterate_);
    };
    const auto entry = std::ranges::find_if(table_, can_follow);
    return entry == table_.end() ? nullptr : &*entry;
}

// Random supports are mostly poor, so where there are discrete terms every other start is a random
// rounding of the relaxed problem's solution.
void Driver::draw_start(Index draw) {
    starts_.seed(method_.options.seed, draw);
    start_.is_random = draw > 0;
    start_.rounds_at_random = false;
    if (draw == 0) return;
    starts_.scatter(start_.x);
    start_.rounds_at_random = draw % 2 == 1 && lagrangian_.nonsmooth().has_unchosen_terms(start_.x);
    if (!start_.rounds_at_random) starts_.enter_domain(start_.x);
}

}  // namespace proxlag
