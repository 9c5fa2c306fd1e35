#pragma once

#include "certificate/certificate.hpp"
#include "certificate/standing.hpp"

namespace proxlag {

/// The best point of a solve so far, in the user's units.
class Incumbent {
public:
    Incumbent(AugmentedLagrangian& lagrangian, Certificate& certificate)
        : lagrangian_(lagrangian), certificate_(certificate) {}

    void restart(ConstVectorRef users_start);
    /// x is in the solver's units, and the multipliers carry the objective's weight.
    void keep(ConstVectorRef x, ConstVectorRef multipliers, const Standing& standing);
    /// The same for the point that the certificate has just measured.
    void keep_certified(ConstVectorRef x, const Residuals& residuals, const Standing& standing);
    /// Measures the point in full, unless that has been done.
    void certify();
    /// Writes the point, its multipliers, its objective and its residuals.
    void copy_to(Result& result) const;

    [[nodiscard]] const Standing& standing() const { return standing_; }
    [[nodiscard]] bool is_feasible() const { return standing_.grade >= Grade::feasible; }
    [[nodiscard]] const Vector& x() const { return x_; }
    [[nodiscard]] const Vector& multipliers() const { return multipliers_; }
    /// c minus its projection on D. Only a point with the grade `locally_infeasible` has them.
    [[nodiscard]] const Vector& row_violations() const { return row_violations_; }

private:
    AugmentedLagrangian& lagrangian_;
    Certificate& certificate_;
    Standing standing_;
    /// A bound's multiplier is negative at a lower one.
    Vector x_, multipliers_, bound_multipliers_, row_violations_;
    Vector scaled_x_, weighted_multipliers_;
    Residuals residuals_;
    bool is_certified_ = false;
};

}  // namespace proxlag
