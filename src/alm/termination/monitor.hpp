#pragma once

#include <optional>

#include "alm/iterate.hpp"
#include "alm/iteration_log.hpp"
#include "alm/outcome.hpp"
#include "alm/termination/certificate.hpp"
#include "alm/termination/incumbent.hpp"

namespace proxlag {

/// Sees every iterate of every phase. It counts the work, enforces the limits, keeps the best point, and is
/// the one place where a status is decided.
class TerminationMonitor {
public:
    /// The problem that the subproblems belong to.
    enum class Goal {
        optimum,
        /// The objective is set aside, so points count but multipliers mean nothing.
        feasibility,
        /// A term of g is left out, so no point counts.
        relaxation
    };

    TerminationMonitor(AugmentedLagrangian& lagrangian, const Options& options, const IterationLog& log,
                       std::function<bool(const Progress&)> callback);

    void restart(ConstVectorRef users_start, bool warm);
    void set_goal(Goal goal) { goal_ = goal; }
    [[nodiscard]] bool seeks_optimum() const { return goal_ == Goal::optimum; }

    // Work and limits.

    /// Books the work from here on to this phase.
    void enter(Phase phase);
    [[nodiscard]] Index runs_of(Phase phase) const;
    [[nodiscard]] const Result& work() const { return result_; }
    void count_subproblem() { ++result_.outer_iterations; }
    [[nodiscard]] bool allows_subproblem() const;
    /// Lowers the limit on iterations to this many more.
    void allow_only(Index iterations);
    /// Runs the inner solver on the Lagrangian. `observer` must pass each iterate on to observe().
    InnerResult solve_within_limits(InnerSolver& solver, VectorRef x, InnerRequest request,
                                    InnerObserver& observer);

    // Points. Each function returns an outcome if the point ends the phase.

    PointValues evaluate(ConstVectorRef x);
    /// Keeps x if it is the best so far, so that there is a point to return.
    void offer(ConstVectorRef x);
    /// Certifies an inner iterate only if it may be a solution.
    std::optional<Outcome> observe(const InnerIterate& inner, const Scaling& scaling);
    /// Certifies the iterate with the best multipliers at hand, or with its own.
    std::optional<Outcome> examine(const Iterate& iterate);
    std::optional<Outcome> examine_as_given(const Iterate& iterate);
    /// Keeps an iterate at which the violation is stationary, as evidence of infeasibility.
    void offer_as_infeasible(const Iterate& iterate);
    /// Says what is undefined, for the outcome of that name.
    void explain(const std::string& cause) { cause_ = cause; }

    // Of the point that was last certified.

    [[nodiscard]] const Residuals& residuals() const { return residuals_; }
    [[nodiscard]] const Vector& multipliers() const { return certificate_.multipliers(); }
    /// The worst residual over its tolerance.
    [[nodiscard]] double error() const;
    [[nodiscard]] bool lacks_only_stationarity() const;

    [[nodiscard]] const Incumbent& incumbent() const { return incumbent_; }
    [[nodiscard]] Progress progress(ConstVectorRef x, const PointValues& values, double stationarity) const;
    /// Decides the status, from how the last phase ended and from the incumbent.
    const Result& finish(Outcome last);

private:
    struct Parameters;

    std::optional<Outcome> judge(ConstVectorRef x, const Scaling& scaling);
    [[nodiscard]] bool may_be_solution(const InnerIterate& inner) const;
    [[nodiscard]] Standing standing_of(const PointValues& values) const;
    [[nodiscard]] bool improves(const Standing& standing) const;
    void book_work();
    void decide_status(Outcome last);

    AugmentedLagrangian& lagrangian_;
    const Options& options_;
    const IterationLog& log_;
    std::function<bool(const Progress&)> callback_;
    Certificate certificate_;
    Incumbent incumbent_;
    Residuals residuals_;
    Result result_;
    std::string cause_;
    Vector no_multipliers_;

    Goal goal_ = Goal::optimum;
    Index iteration_limit_ = 0, iterations_before_subproblem_ = 0;
    /// The running phase, and the solve's totals when it began.
    PhaseWork booked_;
    std::optional<Index> solved_in_;
    bool is_warm_ = false, method_needs_convexity_ = false;
};

}  // namespace proxlag
