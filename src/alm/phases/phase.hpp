#pragma once

#include "alm/method.hpp"
#include "alm/outer_loop.hpp"
#include "alm/starting_point.hpp"

namespace proxlag {

/// Where a solve begins, in the user's units.
struct Start {
    Vector x, multipliers;
    /// The point and multipliers are thought to be near a solution.
    bool is_warm = false;
    /// It is a multistart's, and not the first.
    bool is_random = false;
    /// The start of a multistart that is to be a random rounding of the relaxed problem's solution.
    bool rounds_at_random = false;
};

/// What the phases of one solver work with.
struct PhaseContext {
    AugmentedLagrangian& lagrangian;
    const Method& method;
    const Options& options;
    TerminationMonitor& monitor;
    WorkCounter& work;
    const IterationLog& log;
    OuterLoop& loop;
    StartFinder& starts;
    Start& start;
};

/// Free variables less equations.
inline Index degrees_of_freedom(const Problem& problem) {
    return (problem.lower.array() < problem.upper.array()).count() -
           (problem.constraint_lower.array() == problem.constraint_upper.array()).count();
}

/// Whether the equations alone determine the variables, so that a penalty has nothing to be traded against.
inline bool is_square(const Problem& problem) { return degrees_of_freedom(problem) <= 0; }

/// One step of the driver. The driver's table says which outcomes it may follow.
class PhaseRunner {
public:
    explicit PhaseRunner(const PhaseContext& context) : context_(context) {}
    virtual ~PhaseRunner() = default;

    /// The rest of its entry condition.
    virtual bool applies(Outcome /*last*/, const Iterate& /*iterate*/) { return true; }
    virtual Outcome run(Outcome last, Iterate& iterate) = 0;

protected:
    [[nodiscard]] const PhaseContext& context() const { return context_; }

private:
    const PhaseContext& context_;
};

}  // namespace proxlag
