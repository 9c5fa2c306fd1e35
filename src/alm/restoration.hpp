// Looks for a feasible point with the objective set aside:
//     minimise |c(x) - projection of c(x) on D|^2, with scaled rows, over the domain of g.
// A stationary point of that with a violation is the evidence for `infeasible` (Birgin and Martínez,
// "Practical Augmented Lagrangian Methods for Constrained Optimization", chapter 6).
#pragma once

#include "alm/local_state.hpp"

namespace proxlag {

class RestorationPhase final : private InnerObserver {
public:
    explicit RestorationPhase(LocalState& local);

    /// Each return to the outer loop needs a larger penalty, and `number` counts them from 1. `ray` is the
    /// outcome if the infeasible ray that led here holds from a feasible point.
    Outcome run(Index number, bool follows_ray);

private:
    struct Parameters;
    /// `nearly_feasible` is above the tolerance, but negligible beside the rows' terms.
    enum class Finding { nothing, stationary, nearly_feasible, feasible };

    /// Tries from x, from the attempt's origin, and from random points ever further away. Leaves the least
    /// violated point in x.
    Finding search();
    Finding meet_absolute_tolerance();
    Finding minimise_violation();
    Finding descend_to_round_off();
    /// Sets weights_ to the slope of the violation by the rows.
    bool is_proved_infeasible(ConstVectorRef x);
    double scaled_norm(ConstVectorRef x);
    /// Sets the penalties so that the subproblem's gradient is that of the scaled violation's norm, and
    /// returns that norm.
    double normalise();
    bool proceed(const InnerIterate& inner) override;
    bool is_feasible(ConstVectorRef x);

    LocalState& local_;
    Iterate& iterate_ = local_.iterate;
    Vector trial_, no_multipliers_, penalties_, weights_;
};

}  // namespace proxlag
