#pragma once

#include "problem/augmented_lagrangian.hpp"

namespace proxlag {

/// Counts the work of a solve and of each phase, and holds it to the limits on iterations.
class WorkCounter {
public:
    WorkCounter(AugmentedLagrangian& lagrangian, const Options& options);

    void restart();
    /// Books the work from here on to this phase, and lifts the last one's budget.
    void enter(Phase phase);
    [[nodiscard]] Index runs_of(Phase phase) const;
    /// Runs since the start or the retry, whichever came last.
    [[nodiscard]] Index runs_in_attempt(Phase phase) const;

    [[nodiscard]] Index iterations() const { return totals_.iterations; }
    [[nodiscard]] Index subproblems() const { return totals_.outer_iterations; }
    void count_subproblem() { ++totals_.outer_iterations; }
    /// For a phase that takes steps of its own, which it then numbers from 1.
    void begin_inner_iterations() { iterations_before_ = iterations(); }
    void count(const InnerIterate& inner) { totals_.iterations = iterations_before_ + inner.iteration; }
    /// The work of an auxiliary solve. Its subproblems are not the user's, and do not count.
    void add_auxiliary(Index iterations, const Evaluations& evaluations);

    [[nodiscard]] Index iterations_left() const {
        return std::max<Index>(0, iteration_limit_ - iterations());
    }
    [[nodiscard]] bool allows_iteration() const { return iterations() < iteration_limit_; }
    [[nodiscard]] bool allows_subproblem() const;
    /// Allows this phase so many more iterations.
    void set_budget(Index iterations);
    void lift_budget() { iteration_limit_ = options_.max_iterations; }
    /// Runs the inner solver on the Lagrangian, within the limits.
    InnerResult solve(InnerSolver& solver, VectorRef x, InnerRequest request, InnerObserver& observer);
    /// Whether a method for convex problems has seen proof that this is not one.
    [[nodiscard]] bool method_is_unfit() const { return method_is_unfit_; }

    void copy_to(Result& result);

private:
    void book();

    AugmentedLagrangian& lagrangian_;
    const Options& options_;
    /// The solve's totals now, and the running phase with the totals when it began.
    PhaseWork totals_, running_;
    std::vector<PhaseWork> phases_;
    std::vector<Index> runs_in_attempt_;
    Index iteration_limit_ = 0, iterations_before_ = 0;
    bool method_is_unfit_ = false;
};

}  // namespace proxlag
