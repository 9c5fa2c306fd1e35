#pragma once

#include "alm/equilibration.hpp"
#include "alm/ray_search.hpp"
#include "alm/restoration.hpp"
#include "alm/scaling.hpp"

namespace proxlag {

/// The safeguarded augmented Lagrangian method.
class OuterLoop {
public:
    /// `parts` must hold an inner solver and every policy, and `options` no "let the method choose".
    /// A `bold_penalty` above zero is tried first where that is likely to pay.
    OuterLoop(AugmentedLagrangian& lagrangian, const Options& options, Extensions parts, std::string method,
              double bold_penalty);

    /// One solve of a multistart. Number 0 starts at the given point, and the others at random.
    struct Turn {
        Index draw;
        double seconds;
    };

    /// A start with multipliers is a warm one.
    const Result& solve(ConstVectorRef x, const VectorView* multipliers, Turn turn);

private:
    void make_attempts();
    /// Sets x_ and the scaling from the user's start. False if nothing near it is defined.
    bool find_defined_start();
    void equilibrate();
    void draw_start(Index draw);
    void begin_attempt(double penalty);
    void try_boldly();
    void try_other_units(bool is_equilibrated);
    void try_second_path();
    void solve_relaxation();

    /// Gives up on this attempt before the subproblem after number `stall_at`.
    void iterate(Index stall_at = -1);
    InnerResult solve_subproblem(Index most_iterations);
    /// Ends the solve, or sets up the next subproblem.
    void digest(const InnerResult& inner);
    bool observe(const InnerIterate& iterate);
    void go_back_with_larger_penalty();
    [[nodiscard]] OuterState measure_progress(const InnerResult& inner);
    [[nodiscard]] bool is_stuck_infeasible(const OuterState& state);
    void restore_feasibility();
    void confirm_unboundedness();
    void rescale_if_outdated(const OuterState& state);
    void update_multipliers();
    void update_penalties(const OuterState& state);
    void watch_for_stall(const OuterState& state, const Residuals& residuals);
    void prepare_next_subproblem(const OuterState& state);

    /// Starts the sequence of subproblems anew from x_.
    void reset_sequence(double penalty);
    void set_subproblem();
    [[nodiscard]] double largest_penalty() const;
    [[nodiscard]] double final_tolerance() const;

    AugmentedLagrangian& lagrangian_;
    Options options_;
    Extensions parts_;
    std::string method_;
    double bold_penalty_;
    IterationLog log_;
    Scaling scaling_, fresh_scaling_;
    Referee referee_;
    StartFinder starts_;
    Restoration restoration_;
    Equilibration equilibration_;
    RaySearch rays_;

    Vector x_, users_start_, first_start_, subproblem_start_;
    /// Penalties apply to the scaled rows; row_penalties_ are the same for the user's rows.
    Vector multipliers_, penalties_, row_penalties_;
    Vector row_violations_, previous_row_violations_;
    InnerRequest request_;

    /// A subproblem whose scaled violation passes this has run away.
    double violation_ceiling_ = infinity;
    bool rounds_at_random_ = false, warm_ = false, ran_away_ = false, found_ray_ = false, restoring_ = false;
    bool needs_convexity_ = false;
    Index slow_iterations_ = 0, idle_iterations_ = 0, restorations_ = 0;
    double least_error_ = infinity, last_objective_ = infinity;
};

}  // namespace proxlag
