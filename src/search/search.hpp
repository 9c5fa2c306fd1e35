#pragma once

#include "alm/local_solver.hpp"
#include "search/discrete/discrete_search.hpp"
#include "search/perturbation.hpp"

namespace proxlag {

/// Solves a problem as it is stated, from one start, by as many local solves as are worth their work.
class Search {
public:
    Search(Problem& problem, const Options& options, const Extensions& parts, Budget& budget,
           Journal& journal, Factoring factoring = Factoring::if_cheaper)
        : local(problem, options, parts, budget, journal, factoring), scratch_(problem.variable_count()) {}

    /// The best point, also if the solve is stopped.
    const Result& solve(const Start& start);
    /// Leaves that point with the local solver's monitor. Throws Stopped.
    Outcome run(const Start& start);

    /// Whether a cold start would choose among branches.
    [[nodiscard]] bool has_choices() const { return discrete_.has_continuation(); }

    LocalSolver local;

private:
    /// Moves a later start of a multistart. Returns whether it is to be a random rounding.
    bool draw_start();
    Outcome solve_locally(Outcome outcome, Index most_subproblems);
    /// Local solves and searches among the branches in turn, until neither has more to do.
    Outcome descend(Outcome outcome, bool& may_retry);

    DiscreteSearch discrete_{local};
    Perturbation perturbation_{local};
    Vector scratch_;
};

}  // namespace proxlag
