#include "certificate/work_counter.hpp"

#include "support/work.hpp"

namespace proxlag {

WorkCounter::WorkCounter(AugmentedLagrangian& lagrangian, const Options& options)
    : lagrangian_(lagrangian), options_(options), runs_in_attempt_(phase_count) {
    phases_.reserve(phase_count);
}

void WorkCounter::restart() {
    totals_ = running_ = {};
    phases_.clear();
    std::ranges::fill(runs_in_attempt_, 0);
    method_is_unfit_ = false;
}

void WorkCounter::enter(Phase phase) {
    book();
    running_.phase = phase;
    running_.runs = 1;
    if (phase == Phase::retry) std::ranges::fill(runs_in_attempt_, 0);
    ++runs_in_attempt_[static_cast<std::size_t>(phase)];
    lift_budget();
}

void WorkCounter::book() {
    totals_.evaluations = lagrangian_.evaluator.counts;
    totals_.seconds = lagrangian_.evaluator.stopwatch.seconds();
    if (running_.runs == 0) return;
    add_work(phases_, work_since(running_, totals_));
    running_ = totals_;
}

Index WorkCounter::runs_of(Phase phase) const {
    const auto booked = std::ranges::find(phases_, phase, &PhaseWork::phase);
    return (booked == phases_.end() ? 0 : booked->runs) + (running_.phase == phase ? running_.runs : 0);
}

Index WorkCounter::runs_in_attempt(Phase phase) const {
    return runs_in_attempt_[static_cast<std::size_t>(phase)];
}

void WorkCounter::add_auxiliary(Index iterations, const Evaluations& evaluations) {
    totals_.iterations += iterations;
    for (const auto& [name, member] : evaluation_counters)
        lagrangian_.evaluator.counts.*member += evaluations.*member;
}

bool WorkCounter::allows_subproblem() const {
    return allows_iteration() && subproblems() < options_.max_outer_iterations;
}

void WorkCounter::set_budget(Index iterations) {
    iteration_limit_ = std::min(options_.max_iterations, totals_.iterations + iterations);
}

InnerResult WorkCounter::solve(InnerSolver& solver, VectorRef x, InnerRequest request,
                               InnerObserver& observer) {
    request.max_iterations =
        std::min({request.max_iterations, options_.inner.max_iterations, iteration_limit_ - iterations()});
    begin_inner_iterations();
    lagrangian_.observer = &observer;
    const InnerResult inner = solver.solve(lagrangian_, x, request);
    totals_.iterations = iterations_before_ + inner.iterations;
    method_is_unfit_ = method_is_unfit_ || inner.met_nonconvexity;
    return inner;
}

void WorkCounter::copy_to(Result& result) {
    book();
    result.iterations = totals_.iterations;
    result.outer_iterations = totals_.outer_iterations;
    result.evaluations = totals_.evaluations;
    result.seconds = totals_.seconds;
    result.phases = phases_;
}

}  // namespace proxlag
