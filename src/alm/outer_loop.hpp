// The safeguarded augmented Lagrangian method: Algorithm 4.1 of Birgin and Martínez, "Practical Augmented
// Lagrangian Methods for Constrained Optimization" (2014), with a nonsmooth g and any closed D.
//
//     x     <- an epsilon-stationary point of psi(x; y, sigma) + g(x)
//     y     <- y + sigma (c(x) - s), clipped, where s is the projection of c(x) + y / sigma on D
//     sigma <- the penalty policy's,  epsilon <- the tolerance policy's
#pragma once

#include <optional>

#include "alm/method.hpp"
#include "alm/stagnation.hpp"
#include "alm/units/curvature_scaling.hpp"
#include "alm/units/penalty_balance.hpp"
#include "certificate/monitor.hpp"

namespace proxlag {

/// What a phase asks of the loop.
struct Plan {
    static constexpr Index no_limit = Budget::no_limit;

    /// After this many the outcome is `unfinished`.
    Index subproblems = no_limit;
    Index iterations_per_subproblem = no_limit;
    /// A subproblem that does not converge ends the run as `stalled`.
    bool needs_convergence = false;
    /// So does one that meets negative curvature.
    bool needs_convexity = false;
    /// The run ends as `unsettled` if the active set of more Newton steps than this does not settle.
    Index unsettled_steps = no_limit;
    /// It ends as `drifting` after a subproblem that did not converge, and in which x grew.
    bool stops_on_drift = false;
    /// It ends as `slower_than_cold` once the solve's count of factorisations has reached this.
    Index last_factorization = no_limit;
    /// A point in the user's units. Coming close to it ends the run as `stalled`.
    const Vector* known_solution = nullptr;
    /// What the result is to call these steps, if they are not those of the augmented Lagrangian method.
    const char* method = nullptr;
};

class OuterLoop final : private InnerObserver {
public:
    OuterLoop(AugmentedLagrangian& lagrangian, const Method& method, TerminationMonitor& monitor,
              Journal& journal);

    /// Begins a sequence of subproblems at the iterate, with one penalty for all rows.
    void restart(Iterate& iterate, double penalty);
    /// The same, as a new attempt: the iterate's x becomes its origin.
    void begin_attempt(Iterate& iterate, double penalty);
    Outcome run(const Plan& plan, Iterate& iterate);

    /// After the outcome `diverged`, as when the objective falls faster than the penalty rises: goes back to
    /// that subproblem's start, with larger penalties.
    void backtrack(Iterate& iterate);
    /// So many subproblems, with backtracking among them.
    Outcome run_with_backtracking(Index subproblems, Iterate& iterate,
                                  Index unsettled_steps = Plan::no_limit);
    /// Runs the inner solver on the Lagrangian as it stands.
    InnerResult minimise(VectorRef x, InnerRequest request, InnerObserver& observer,
                         const char* method = nullptr);

    /// The inner tolerance at which the user's is met.
    [[nodiscard]] double final_tolerance(const Iterate& iterate) const;

private:
    struct Parameters;

    /// An outcome if something cut it short.
    std::optional<Outcome> solve_subproblem(Iterate& iterate);
    bool proceed(const InnerIterate& inner) override;
    bool tolerates_unsettled_active_set() override;
    /// Certifies the iterate, and logs its row.
    std::optional<Outcome> examine(Iterate& iterate, std::optional<Outcome> early_end);
    void update_multipliers(Iterate& iterate);
    /// Asks the penalty policy about the subproblem that has just ended. Returns whether a penalty rose.
    bool update_penalties(Iterate& iterate, bool is_feasible = false);
    void prepare_next_subproblem(const OuterState& state, Iterate& iterate);
    void rescale_if_outdated(Iterate& iterate);
    void scale_by_curvature(Iterate& iterate);

    void set_subproblem(const Iterate& iterate);
    void measure_row_violations(Iterate& iterate);
    [[nodiscard]] OuterState state_of(const Iterate& iterate, bool is_feasible) const;
    [[nodiscard]] bool has_earned_factor() const;
    /// After a subproblem that has failed, it first has the accuracy of the functions reassessed.
    bool is_at_noise_floor(const Iterate& iterate);
    [[nodiscard]] bool broke_down(const Iterate& iterate) const;
    [[nodiscard]] bool is_near_known_solution(ConstVectorRef x) const;

    AugmentedLagrangian& lagrangian_;
    const Method& method_;
    const Options& options_ = method_.options;
    const Extensions& parts_ = method_.parts;
    TerminationMonitor& monitor_;
    Journal& journal_;
    StagnationDetector stagnation_;
    PenaltyBalance balance_;
    bool needs_balance_ = false;
    std::optional<CurvatureScaling> curvature_scaling_;
    Scaling fresh_scaling_;
    Vector row_penalties_;

    // What proceed() needs to know of the subproblem that is being solved.
    Plan plan_;
    Index rough_stalls_ = 0;
    const Scaling* scaling_ = nullptr;
    double violation_ceiling_ = infinity;
    std::optional<Outcome> early_end_;
};

}  // namespace proxlag
