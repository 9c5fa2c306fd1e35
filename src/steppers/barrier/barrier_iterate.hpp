// A point of the barrier subproblem with its multipliers, and how far they are from the conditions
//     grad L = lower multipliers - upper multipliers,   c = s,   each bound's distance times its multiplier =
//     mu.
#pragma once

#include "steppers/barrier/barrier_subproblem.hpp"

namespace proxlag {

/// Of the rows, and of the bounds on v. One of a missing bound is zero. A cone's are among the lower ones.
struct BarrierMultipliers {
    Vector rows, lower, upper;
};

struct BarrierStep {
    Vector v, r;
    BarrierMultipliers multipliers;
};

struct BarrierResiduals {
    double primal = infinity, dual = infinity;
    /// Of the bounds' distances and their multipliers.
    double mean_product = 0, largest_product = 0;
    /// Large multipliers divide the residuals that they enter by this. `dual` already is.
    double scale = 1;

    [[nodiscard]] double worst() const { return std::max({primal, dual, mean_product / scale}); }
};

struct BarrierIterate {
    explicit BarrierIterate(AugmentedLagrangian& lagrangian) : subproblem(lagrangian) {}

    /// Makes every product mu.
    void centre_multipliers();
    /// Moves the multipliers along a step whose primal part has been taken to this length.
    void move_multipliers(const BarrierMultipliers& step, double primal_length);
    /// Sets the multipliers of the cones' rows to minus those of the cones.
    void match_cone_rows();
    void measure(ConstVectorRef lagrangian_gradient);

    /// The longest steps, up to 1, that use this fraction of each distance, or of each bound's multiplier.
    [[nodiscard]] double primal_step_length(ConstVectorRef step, double fraction) const;
    [[nodiscard]] double dual_step_length(const BarrierMultipliers& step, double fraction) const;
    [[nodiscard]] double fraction_to_boundary() const;
    /// The longest that may be taken. With cones the multipliers move as far as v, so they limit it too.
    [[nodiscard]] double longest_step(const BarrierStep& step) const;
    /// After the longest steps.
    [[nodiscard]] double mean_product_after(const BarrierStep& step) const;

    BarrierSubproblem subproblem;
    BarrierPoint point;
    BarrierMultipliers multipliers;
    BarrierResiduals residuals;

private:
    struct Parameters;
};

}  // namespace proxlag
