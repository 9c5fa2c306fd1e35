#pragma once

#include "problem/augmented_lagrangian.hpp"

namespace proxlag {

/// Measures a point against the optimality conditions of the user's
/// problem, in the user's units. It trusts nothing that an inner solver reports.
class Certificate {
public:
    /// Stationarity below `tolerance`, to which it refers, may be overstated where that saves work.
    Certificate(AugmentedLagrangian& lagrangian, const double& tolerance);

    /// `multipliers` carry the objective's weight. `bound_multipliers`, if given, are charged for their
    /// distance from the bounds, as an interior-point method's must be.
    Residuals measure(ConstVectorRef x, ConstVectorRef multipliers,
                      const Vector* bound_multipliers = nullptr);

    /// While it has a distance, the multipliers of a union of boxes need only be normal to one of the boxes
    /// that are within that distance of being the nearest.
    void set_branch_distance(std::optional<double> distance) { branch_distance_ = distance; }

    /// Measures the Newton multipliers and, unless their stationarity is good enough, keeps the better of
    /// them and the first-order ones.
    Residuals measure_best(ConstVectorRef x, double good_enough);

    /// The multipliers last measured, moved into the normal cone of D.
    [[nodiscard]] const Vector& multipliers() const { return multipliers_; }
    /// weight grad f + J'multipliers.
    [[nodiscard]] const Vector& lagrangian_gradient() const { return gradient_; }
    /// For each variable, the distance from minus that gradient to the subdifferential of g.
    [[nodiscard]] const Vector& residuals() const { return residual_; }
    /// Each row's distance from the face that its multiplier presses on.
    [[nodiscard]] const Vector& gaps() const { return gaps_; }

    /// The largest part of a residual that the errors of the derivatives explain, and that is left out.
    [[nodiscard]] double discounted_error() const { return discounted_error_; }

    /// While it is set, a slope towards a bound may be that bound's multiplier although the variable is not
    /// on it, as at an interior-point method's solution. Their product then counts as a row's does.
    bool admits_interior = false;
    /// Of the last measurement, signed as those of rows.
    void bound_multipliers(ConstVectorRef x, VectorRef out) const;

    /// While it is set, so much of each variable's residual counts as zero.
    Vector* round_off = nullptr;

private:
    /// Sets multipliers_ and gaps_.
    void admit(ConstVectorRef multipliers);
    void admit_on_branch(const BoxUnion& set, Index first, ConstVectorRef multipliers);
    void admit_to_cone(Set& cone, Index first, ConstVectorRef multipliers);
    void discount_errors();
    /// Returns the largest product of such a multiplier and its distance.
    double charge_to_bounds(ConstVectorRef x, double largest_slope);
    double stationarity(double largest_slope);

    AugmentedLagrangian& lagrangian_;
    const double& tolerance_;
    std::optional<double> branch_distance_;
    double discounted_error_ = 0;
    Vector multipliers_, gaps_, gradient_, residual_, scratch_, charged_;
    bool has_charged_ = false;
};

inline double worst_optimality(const Residuals& r) {
    return std::max({r.stationarity, r.complementarity, r.objective_error});
}

}  // namespace proxlag
