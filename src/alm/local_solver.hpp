#pragma once

#include "alm/first_steps.hpp"
#include "alm/restoration.hpp"
#include "alm/start.hpp"
#include "alm/units/rescaling.hpp"
#include "alm/warm_start_record.hpp"

namespace proxlag {

/// Finds one local solution from one start: first steps, the outer loop, and the phases that rescue it.
class LocalSolver : public LocalState {
public:
    using LocalState::LocalState;

    /// Forgets the last solve.
    void begin(const Start& given);
    /// Turns the start into an iterate. The outcome is `prepared` or `undefined`, or `converged` for a warm
    /// start that is a solution as it stands.
    Outcome prepare();
    /// Begins an attempt at the start that has only the outer loop and its rescues.
    Outcome prepare_again(StartPhase::Units units, double penalty);
    [[nodiscard]] bool is_equilibrated() const { return start_phase_.is_equilibrated(); }

    /// Goes on from an outcome, until there is a solution or the attempt has nothing left to try. The outer
    /// loop stalls once the solve has had `most_subproblems`.
    Outcome solve(Outcome outcome, Index most_subproblems = Plan::no_limit);
    /// Notes how the solve went, for later warm starts.
    void note_cost();

    /// Whether the outcome may still be `drifting`.
    bool may_drift = false;

private:
    struct Parameters;

    Outcome take_first_steps();
    /// Returns `otherwise` if the problem's matrix is too costly.
    Outcome run_barrier(Outcome otherwise);
    Outcome run_outer_loop(Index most_subproblems);
    /// Goes on from the iterate with Newton directions, and the first steps that go with them.
    Outcome change_to_factor();
    void exchange_methods();
    /// Gives up a warm start's multipliers, and begins again at its point.
    Outcome start_cold();
    [[nodiscard]] bool doubts_scales(Outcome outcome) const;
    /// After a subproblem has left the rows behind: moves back to where the line from its feasible start
    /// leaves them. The scales there can differ from the start's by more than any penalty makes up for.
    bool return_to_rows();
    /// Goes back to the subproblem's start, with a penalty under which its tiny violation counts.
    Outcome hold_small_rows();
    Outcome backtrack();
    Outcome restore_feasibility(bool follows_ray);
    /// Goes on in units that suit the point. The start says little of the sizes at a solution.
    Outcome refine(bool has_stalled);

    Attempt attempt_;
    WarmStartRecord warm_starts_;
    /// The count when this start began.
    Index first_factorization_ = 0;
    /// Of the method by products and the one by a factor, that which is not in use.
    std::optional<Method> other_method_;
    Vector scratch_ = Vector(iterate.x.size());
    StartPhase start_phase_{*this};
    FirstSteps first_steps_{*this};
    RestorationPhase restoration_{*this};
    Rescaling rescaling_{lagrangian};
};

}  // namespace proxlag
