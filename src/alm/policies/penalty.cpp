// The classic rule multiplies the penalties by a factor unless the violation has fallen to a set fraction:
// Algorithm 4.1 of Birgin and Martínez, "Practical Augmented Lagrangian Methods for Constrained
// Optimization" (2014). The others also adapt them to how hard the subproblems are.
#include "alm/policies/built_in.hpp"

namespace proxlag {
namespace {

struct PenaltyParameters {
    /// The fraction of its violation that a subproblem may leave without a rise of the penalty.
    static constexpr double wanted_reduction = 0.1, balanced_reduction = 0.25;
    /// After a subproblem of so few steps a larger penalty is free, and speeds up the multipliers.
    static constexpr Index easy_iterations = 2;
    /// A penalty is lowered no further than this, or than the first one.
    static constexpr double least_lowered = 1;
};

bool is_slow(double violation, const OuterState& state) {
    return violation > PenaltyParameters::wanted_reduction * state.previous_violation;
}

class ClassicPenalty final : public PenaltyPolicy {
public:
    explicit ClassicPenalty(double factor) : factor_(factor) {}

    void update(const OuterState& state, VectorRef penalties) override {
        if (is_slow(state.violation, state)) penalties *= factor_;
    }

private:
    double factor_;
};

/// `uniform` treats all rows as the worst. `per_constraint` raises only the penalties of rows that lag, and
/// most those of the worst.
class AdaptivePenalty final : public PenaltyPolicy {
public:
    explicit AdaptivePenalty(const Options::Penalty& options) : options_(options) {}

    void update(const OuterState& state, VectorRef penalties) override {
        if (state.is_feasible) {
            // A large penalty makes stationarity harder to reach.
            if (state.inner.status == InnerStatus::converged) return;
            const double least = std::min(PenaltyParameters::least_lowered, options_.initial);
            penalties = (penalties / options_.factor).cwiseMax(least);
        } else if (options_.policy == PenaltyKind::uniform) {
            penalties *= growth(state, state.violation);
        } else {
            for (Index i = 0; i < penalties.size(); ++i)
                penalties[i] *= growth(state, state.row_violations[i]);
        }
    }

private:
    [[nodiscard]] double growth(const OuterState& state, double violation) const {
        const double factor = options_.factor;
        const bool converged = state.inner.status == InnerStatus::converged;
        const bool was_easy = converged && state.inner.iterations <= PenaltyParameters::easy_iterations;
        const double usual = is_slow(violation, state) ? std::max(1.0, factor * (violation / state.violation))
                             : was_easy                ? factor
                                                       : 1;
        return usual * (converged && state.inner.iterations == 1 ? factor : 1);
    }

    Options::Penalty options_;
};

/// For a method without a factor, whose steps grow in number with the root of the penalty or faster. A slow
/// fall of the violation is then the better buy.
class BalancedPenalty final : public PenaltyPolicy {
public:
    explicit BalancedPenalty(double factor) : factor_(factor) {}

    [[nodiscard]] bool starts_balanced() const override { return true; }
    void update(const OuterState& state, VectorRef penalties) override {
        if (state.is_feasible) {
            if (state.inner.status != InnerStatus::converged) penalties /= factor_;
        } else if (state.violation > PenaltyParameters::balanced_reduction * state.previous_violation) {
            penalties *= factor_;
        }
    }

private:
    double factor_;
};

}  // namespace

std::shared_ptr<PenaltyPolicy> make_penalty_policy(const Options::Penalty& options) {
    if (options.policy == PenaltyKind::classic) return std::make_shared<ClassicPenalty>(options.factor);
    if (options.policy == PenaltyKind::balanced) return std::make_shared<BalancedPenalty>(options.factor);
    return std::make_shared<AdaptivePenalty>(options);
}

}  // namespace proxlag
