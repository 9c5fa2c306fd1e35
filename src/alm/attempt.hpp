#pragma once

#include "alm/local_state.hpp"

namespace proxlag {

/// What one attempt from a start may still try. The local solver uses it up, and hands each phase its share.
struct Attempt {
    // The methods that may go before the outer loop, each once and in this order.
    bool gauss_newton = false, primal_dual = false, barrier_first = false, quasi_newton = false, sqp = false;
    /// If the SQP phase fails.
    bool newton = false;

    /// The barrier method may also take over from the outer loop, and has two runs in all.
    enum class BarrierRun { first, second, none } barrier = BarrierRun::none;
    /// It does so after so many Newton steps whose active set has not settled,
    Index unsettled_steps = Plan::no_limit;
    /// or after a first subproblem of so many steps without Newton directions.
    Index first_order_steps = Plan::no_limit;

    /// The first may still be far from the solution.
    static constexpr Index most_refinements = 3;
    Index refinements_left = 0;
    Index restorations = 0, backtracks = 0;
    /// The count of factorisations at which a warm start is given up.
    Index last_factorization = Plan::no_limit;

    void rule_out_barrier() {
        barrier = BarrierRun::none;
        unsettled_steps = Plan::no_limit;
    }
    void use_barrier();
    void use_refinement();
};

/// The outer loop and its rescues, and nothing else.
Attempt plan_outer_loop(const LocalState& local);
/// Adds the methods that suit the problem's structure and its start.
Attempt plan_first_attempt(LocalState& local);

/// For the multiplications of a factorisation.
bool barrier_can_afford(const LocalState& local, double work);

}  // namespace proxlag
