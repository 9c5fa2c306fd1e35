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

    Outcome run(Outcome last, Iterate& iterate) override;

private:
    struct Parameters;
    /// `nearly_feasible` is above the tolerance, but negligible beside the rows' terms.
    enum class Finding { nothing, stationary, nearly_feasible, feasible };

    /// Tries from x, from the attempt's origin, and from random points ever further away. Leaves the least
    /// violated point in x.
    Finding search(Iterate& iterate);
    Finding meet_absolute_tolerance(Iterate& iterate);
    Finding minimise_violation();
    double scaled_norm(ConstVectorRef x);
    /// Sets the penalties so that the subproblem's gradient is that of the scaled violation's norm, and
    /// returns that norm.
    double normalise();
    bool proceed(const InnerIterate& inner) override;
    bool is_feasible(ConstVectorRef x);

    Vector trial_, no_multipliers_, penalties_;
    const Scaling* scaling_ = nullptr;
    std::optional<Outcome> early_end_;
};

}  // namespace proxlag
