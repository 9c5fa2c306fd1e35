#pragma once

#include "alm/certificate.hpp"

namespace proxlag {

/// An objective below this, in scaled units, counts as having no lower bound.
inline constexpr double unbounded_objective = -1e20;

/// When the iterates have travelled far, follows their direction to see whether anything ends it.
class RaySearch {
public:
    RaySearch(AugmentedLagrangian& lagrangian, Certificate& certificate)
        : lagrangian_(lagrangian), certificate_(certificate) {}

    void restart(ConstVectorRef x);

    /// Whether, from x on, the objective keeps falling to unbounded_objective while the constraints hold
    /// to the accuracy that the direction has. Tries each time that x has grown a hundredfold.
    bool finds_endless_descent(ConstVectorRef x, double constraint_tolerance);

private:
    bool is_nearly_feasible(double constraint_tolerance);

    AugmentedLagrangian& lagrangian_;
    Certificate& certificate_;
    Vector previous_, trial_, allowances_;
    double next_size_ = 0;
};

}  // namespace proxlag
