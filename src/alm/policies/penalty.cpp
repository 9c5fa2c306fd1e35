#include "alm/policies/built_in.hpp"

namespace proxlag {
namespace {

/// The share of its violation that a subproblem may leave without a rise of the penalty.
constexpr double wanted_reduction = 0.1;

class UniformPenalty final : public PenaltyPolicy {
public:
    explicit UniformPenalty(double factor) : factor_(factor) {}

    void update(const OuterState& state, VectorRef penalties) override {
        const bool converged = state.inner.status == InnerStatus::converged;
        const bool slow = state.violation > wanted_reduction * state.previous_violation;
        // When subproblems take a step or two, a larger penalty is free and speeds up the multipliers.
        if (slow || (converged && state.inner.iterations <= 2)) penalties *= factor_;
        if (converged && state.inner.iterations == 1) penalties *= factor_;
    }

private:
    double factor_;
};

}  // namespace

std::shared_ptr<PenaltyPolicy> make_penalty_policy(const Options::Penalty& options) {
    return std::make_shared<UniformPenalty>(options.factor);
}

}  // namespace proxlag
