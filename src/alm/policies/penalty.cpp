#include "alm/policies/built_in.hpp"

namespace proxlag {
namespace {

/// The share of its violation that a subproblem may leave without a rise of the penalty.
constexpr double wanted_reduction = 0.1;

/// When subproblems take a step or two, a larger penalty is free and speeds up the multipliers.
double rise_for_ease(const OuterState& state, double factor, bool is_slow) {
    const bool converged = state.inner.status == InnerStatus::converged;
    return (converged && state.inner.iterations <= 2 && !is_slow ? factor : 1) *
           (converged && state.inner.iterations == 1 ? factor : 1);
}

class UniformPenalty final : public PenaltyPolicy {
public:
    explicit UniformPenalty(double factor) : factor_(factor) {}

    void update(const OuterState& state, VectorRef penalties) override {
        const bool is_slow = state.violation > wanted_reduction * state.previous_violation;
        penalties *= (is_slow ? factor_ : 1) * rise_for_ease(state, factor_, is_slow);
    }

private:
    double factor_;
};

/// Raises only the penalties of rows that lag, and most those of the worst.
class PerConstraintPenalty final : public PenaltyPolicy {
public:
    explicit PerConstraintPenalty(double factor) : factor_(factor) {}

    void update(const OuterState& state, VectorRef penalties) override {
        for (Index i = 0; i < penalties.size(); ++i) {
            const double violation = state.row_violations[i];
            const bool is_slow = violation > wanted_reduction * state.previous_violation;
            penalties[i] *= (is_slow ? std::max(1.0, factor_ * violation / state.violation) : 1) *
                            rise_for_ease(state, factor_, is_slow);
        }
    }

private:
    double factor_;
};

}  // namespace

std::shared_ptr<PenaltyPolicy> make_penalty_policy(const Options::Penalty& options) {
    if (options.policy == PenaltyKind::per_constraint)
        return std::make_shared<PerConstraintPenalty>(options.factor);
    return std::make_shared<UniformPenalty>(options.factor);
}

}  // namespace proxlag
