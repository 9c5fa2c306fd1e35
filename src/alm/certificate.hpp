#pragma once

#include "alm/augmented_lagrangian.hpp"

namespace proxlag {

/// Measures the augmented Lagrangian's last point against the optimality conditions of the user's
/// problem, in the user's units. It trusts nothing that an inner solver reports.
class Certificate {
public:
    explicit Certificate(AugmentedLagrangian& lagrangian);

    /// The largest distance of a row from D. Needs no derivative.
    double violation();
    /// c minus its projection on D, as of the last violation().
    [[nodiscard]] const Vector& row_violations() const { return row_violations_; }

    /// `multipliers` carry the objective's weight. `bound_forces`, if given, are charged for their
    /// distance from the bounds, as an interior-point method's must be.
    Residuals measure(ConstVectorRef multipliers, const Vector* bound_forces = nullptr);

    /// The worst of the last measure's optimality residuals, with 1 / weight in place of 1 as the least
    /// size of the objective. For a small objective this asks for more than the user's tolerance does.
    [[nodiscard]] double scaled_error() const { return scaled_error_; }

    /// Measures the first-order and the Newton multipliers, and keeps the better.
    Residuals measure_best();

    /// The multipliers last measured, moved into the normal cone of D.
    [[nodiscard]] const Vector& multipliers() const { return multipliers_; }
    /// weight grad f + J'multipliers.
    [[nodiscard]] const Vector& lagrangian_gradient() const { return gradient_; }

private:
    /// Sets multipliers_, and gaps_ to each row's distance from the face that its multiplier presses on.
    void admit(ConstVectorRef multipliers);
    /// `unit` is the least size that the weighted objective and its slopes are taken to have.
    void measure_optimality(double unit, double objective, double largest_product, Residuals& residuals);

    AugmentedLagrangian& lagrangian_;
    Vector row_violations_, multipliers_, gaps_, gradient_, residual_, scratch_;
    double scaled_error_ = infinity;
};

inline double worst_optimality(const Residuals& r) {
    return std::max({r.stationarity, r.complementarity, r.objective_error});
}

}  // namespace proxlag
