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
#include "certificate/monitor.hpp"
#include "certificate/ray_search.hpp"

namespace proxlag {

/// What a phase asks of the loop.
struct Plan {
    static constexpr Index no_limit = std::numeric_limits<Index>::max();

    /// After this many the outcome is `unfinished`.
    Index subproblems = no_limit;
    Index iterations_per_subproblem = no_limit;
    /// A subproblem that does not converge ends the run as `stalled`.
    bool needs_convergence = false;
    /// So does one that meets negative curvature.
    bool needs_convexity = false;
    /// The run ends as `unsettled` if the active set of more Newton steps than this does not settle.
    Index unsettled_steps = no_limit;
    /// A point in the user's units. Coming close to it ends the run as `stalled`.
    const Vector* known_solution = nullptr;
};

class OuterLoop final : private InnerObserver {
public:
    OuterLoop(AugmentedLagrangian& lagrangian, const Method& method, TerminationMonitor& monitor,
              WorkCounter& work, const IterationLog& log);

    /// Begins a sequence of subproblems at the iterate, with one penalty for all rows.
    void restart(Iterate& iterate, double penalty);
    /// The same, as a new attempt: the iterate's x becomes its origin.
    void begin_attempt(Iterate& iterate, double penalty);
    Outcome run(const Plan& plan, Iterate& iterate);

    /// Asks the penalty policy about the subproblem that has just ended. Returns whether a penalty rose.
    bool update_penalties(Iterate& iterate, bool is_feasible = false);
    /// `ray` or `infeasible_ray` if the iterates, of which x is the latest, are leaving along one.
    std::optional<Outcome> look_for_ray(ConstVectorRef x);
    /// After the outcome `infeasible_ray`, whether its direction is a ray from this feasible point.
    bool ray_holds_from(ConstVectorRef x) { return rays_.holds_from(x); }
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
    void prepare_next_subproblem(const OuterState& state, Iterate& iterate);
    void rescale_if_outdated(Iterate& iterate);
    void scale_by_curvature(Iterate& iterate);

    void set_subproblem(const Iterate& iterate);
    void measure_row_violations(Iterate& iterate);
    [[nodiscard]] OuterState state_of(const Iterate& iterate, bool is_feasible) const;
    [[nodiscard]] bool broke_down(const Iterate& iterate) const;
    [[nodiscard]] bool is_near_known_solution(ConstVectorRef x) const;

    AugmentedLagrangian& lagrangian_;
    const Options& options_;
    const Extensions& parts_;
    TerminationMonitor& monitor_;
    WorkCounter& work_;
    const IterationLog& log_;
    RaySearch rays_;
    StagnationDetector stagnation_;
    std::optional<CurvatureScaling> curvature_scaling_;
    Scaling fresh_scaling_;
    Vector row_penalties_;

    // What proceed() needs to know of the subproblem that is being solved.
    Plan plan_;
    const Scaling* scaling_ = nullptr;
    double violation_ceiling_ = infinity;
    std::optional<Outcome> early_end_;
};

}  // namespace proxlag
