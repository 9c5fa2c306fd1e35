#pragma once

#include <memory>
#include <vector>

#include "search/discrete/branch_solver.hpp"

namespace proxlag {

/// Runs a solve as a sequence of phases. After each, the first in its table whose entry condition holds
/// comes next. When none does, the termination monitor decides the status.
class Driver {
public:
    Driver(AugmentedLagrangian& lagrangian, const Method& method);

    /// One solve of a multistart. Number 0 starts at the given point, and the others at random.
    struct Turn {
        Index draw;
        double seconds;
    };

    /// A start with multipliers is a warm one.
    const Result& solve(ConstVectorRef x, const VectorView* multipliers, Turn turn);
    /// The last solve's last iterate, which need not be its best point.
    [[nodiscard]] const Iterate& iterate() const { return iterate_; }
    /// The status does not tell, if there was a solution by then.
    [[nodiscard]] bool was_interrupted() const { return outcome_ == Outcome::interrupted; }

private:
    /// Whether a phase may run again in one solve, and whether it may run once there is a solution.
    enum class When { once, repeatedly, once_solved, solved_or_not };
    struct Entry {
        Phase phase;
        bool is_enabled;
        std::vector<Outcome> follows;
        When when;
        std::shared_ptr<PhaseRunner> runner;
    };

    std::vector<Entry> make_table();
    const Entry* next_phase(Outcome last);
    void draw_start(Index draw);

    AugmentedLagrangian& lagrangian_;
    const Method& method_;
    IterationLog log_;
    WorkCounter work_;
    TerminationMonitor monitor_;
    OuterLoop loop_;
    StartFinder starts_;
    Start start_;
    Iterate iterate_;
    PhaseContext context_;
    BranchSolver branches_;
    std::vector<Entry> table_;
    Outcome outcome_ = Outcome::unprepared;
};

}  // namespace proxlag
