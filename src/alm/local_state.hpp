#pragma once

#include "alm/outer_loop.hpp"
#include "alm/starting_point.hpp"
#include "problem/start.hpp"
#include "support/numeric.hpp"

namespace proxlag {

/// All that the phases of a local solve work on.
struct LocalState {
    LocalState(Problem& problem, const Options& given, const Extensions& parts, Budget& shared_budget,
               Journal& shared_journal, Factoring factoring)
        : budget(shared_budget),
          journal(shared_journal),
          lagrangian(problem, budget),
          method(choose_method(given, parts, lagrangian, factoring)),
          monitor(lagrangian, options, journal),
          loop(lagrangian, method, monitor, journal),
          starts(lagrangian),
          iterate(problem) {}

    Budget& budget;
    Journal& journal;
    AugmentedLagrangian lagrangian;
    const Structure& structure = lagrangian.structure;
    Method method;
    /// Tolerances, and phases that are plainly on or off, may be changed between solves.
    Options& options = method.options;
    TerminationMonitor monitor;
    OuterLoop loop;
    StartFinder starts;
    Start start;
    Iterate iterate;

    /// Makes the iterate the start of its attempt again, after a phase that got nowhere.
    Outcome return_to_origin() {
        iterate.x = iterate.origin;
        iterate.multipliers = iterate.scaling.objective * start.multipliers;
        loop.begin_attempt(iterate, options.penalty.initial);
        return Outcome::prepared;
    }
    /// Has the outer loop solve the next subproblem to the end, and with no caution.
    void aim_at_solution(double penalty) {
        loop.restart(iterate, penalty);
        iterate.request.tolerance = loop.final_tolerance(iterate);
        iterate.request.near_solution = true;
    }
    double scaled_violation(ConstVectorRef x) {
        return max_norm(lagrangian.row_violations(x).cwiseProduct(iterate.scaling.rows));
    }
};

}  // namespace proxlag
