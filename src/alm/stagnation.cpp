#include "alm/stagnation.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct StagnationDetector::Parameters {
    /// A subproblem that leaves more than this of the violation is slow.
    static constexpr double slow_reduction = 0.5;
    /// One or two are usual while the penalty finds its size.
    static constexpr Index most_slow_subproblems = 3;
    /// Penalty times violation, beside which the scaled objective's slope of at most 100 is nothing.
    static constexpr double dominant_multiplier = 1e6;
    /// If a subproblem runs out of iterations and changes the violation by less, the next will be no better.
    static constexpr double unchanged = 2e-3;

    /// An error that stays above this fraction of the least so far has not improved.
    static constexpr double idle_reduction = 0.9;
    /// A smaller relative change of the objective is round-off.
    static constexpr double idle_objective_change = 1e-11;
    /// Enough for the penalty policy to try another six orders of magnitude.
    static constexpr Index most_idle_subproblems = 6;
};

void StagnationDetector::restart() {
    slow_subproblems_ = idle_subproblems_ = 0;
    least_error_ = last_objective_ = infinity;
}

bool StagnationDetector::violation_has_stalled(const OuterState& state, const PointValues& values) {
    const bool slow = values.violation > options_.constraint_tolerance &&
                      state.violation > Parameters::slow_reduction * state.previous_violation;
    slow_subproblems_ = slow ? slow_subproblems_ + 1 : 0;
    const bool is_unchanged =
        std::abs(state.violation - state.previous_violation) < Parameters::unchanged * state.violation;
    const bool is_too_hard = is_unchanged && state.inner.status == InnerStatus::iteration_limit;
    // Under the largest penalty the multipliers still converge, if only at a steady rate.
    const bool is_at_cap = state.penalty >= options_.penalty.max &&
                           state.violation > (1 - Parameters::unchanged) * state.previous_violation;
    return slow_subproblems_ >= Parameters::most_slow_subproblems &&
           (is_too_hard || is_at_cap || state.penalty * state.violation > Parameters::dominant_multiplier);
}

bool StagnationDetector::has_stalled(const Iterate& iterate, double error, bool penalty_rose) {
    const double objective = iterate.values.objective;
    const bool moved = !(std::abs(objective - last_objective_) <=
                         Parameters::idle_objective_change * std::abs(last_objective_));
    const bool is_tightening = iterate.inner.status == InnerStatus::converged && penalty_rose;
    const bool idle = !(error < Parameters::idle_reduction * least_error_) && !is_tightening &&
                      (!moved || iterate.inner.status == InnerStatus::stalled ||
                       (max_norm(iterate.penalties) >= options_.penalty.max &&
                        !(error < (1 - Parameters::unchanged) * least_error_)));
    idle_subproblems_ = idle ? idle_subproblems_ + 1 : 0;
    least_error_ = std::min(least_error_, error);
    last_objective_ = objective;
    return idle_subproblems_ >= Parameters::most_idle_subproblems && !is_slow();
}

}  // namespace proxlag
