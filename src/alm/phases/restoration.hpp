// Looks for a feasible point with the objective set aside:
//     minimise |c(x) - projection of c(x) on D|^2, with scaled rows, over the domain of g.
// A stationary point of that with a violation is the evidence for `infeasible` (Birgin and Martínez,
// "Practical Augmented Lagrangian Methods for Constrained Optimization", chapter 6).
#pragma once

#include "alm/phases/phase.hpp"

namespace proxlag {

class RestorationPhase final : public PhaseRunner, private InnerObserver {
public:
    explicit RestorationPhase(const PhaseContext& context);

    bool applies(Outcome last, const Iterate& iterate) override;
    Outcome run(Outcome last, Iterate& iterate) override;

private:
    struct Parameters;
    enum class Finding { feasible, stationary, nothing };

    /// Tries from x, from the attempt's origin, and from random points ever further away. Leaves the least
    /// violated point in x.
    Finding search(Iterate& iterate);
    Finding minimise_violation();
    /// Sets the penalties so that the subproblem's gradient is that of the scaled violation's norm, and
    /// returns that norm.
    double normalise();
    bool proceed(const InnerIterate& inner) override;
    bool is_feasible(ConstVectorRef x);
    /// Counts this run among those of its attempt.
    Index count_run();

    Vector trial_, no_multipliers_, penalties_;
    const Scaling* scaling_ = nullptr;
    std::optional<Outcome> early_end_;
    /// Runs of this phase before the retry.
    Index earlier_runs_ = 0;
};

}  // namespace proxlag
