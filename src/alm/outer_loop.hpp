#pragma once

#include "alm/restoration.hpp"
#include "alm/scaling.hpp"

namespace proxlag {

/// The safeguarded augmented Lagrangian method.
class OuterLoop {
public:
    /// `parts` must hold an inner solver and every policy, and `options` no "let the method choose".
    OuterLoop(AugmentedLagrangian& lagrangian, const Options& options, Extensions parts, std::string method);

    /// A start with multipliers is a warm one.
    const Result& solve(ConstVectorRef x, const VectorView* multipliers);

private:
    bool begin(const VectorView* multipliers);
    void solve_relaxation();
    void iterate();
    InnerResult solve_subproblem();
    bool observe(const InnerIterate& iterate);
    void go_back_with_larger_penalty();
    [[nodiscard]] OuterState measure_progress(const InnerResult& inner);
    [[nodiscard]] bool is_stuck_infeasible(const OuterState& state);
    void restore_feasibility();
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
    IterationLog log_;
    Scaling scaling_;
    Referee referee_;
    StartFinder starts_;
    Restoration restoration_;

    Vector x_, first_start_, subproblem_start_;
    /// Penalties apply to the scaled rows; row_penalties_ are the same for the user's rows.
    Vector multipliers_, penalties_, row_penalties_;
    Vector row_violations_, previous_row_violations_;
    InnerRequest request_;

    /// A subproblem whose scaled violation passes this has run away.
    double violation_ceiling_ = infinity;
    bool ran_away_ = false, restoring_ = false;
    Index slow_iterations_ = 0, idle_iterations_ = 0, restorations_ = 0;
    double least_error_ = infinity, last_objective_ = infinity;
};

}  // namespace proxlag
