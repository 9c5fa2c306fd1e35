#pragma once

#include "alm/augmented_lagrangian.hpp"

namespace proxlag {

/// Whether an objective is so low, both as it is and scaled, that it counts as having no lower bound.
inline bool counts_as_unbounded(double objective, double weight) {
    return objective * std::min(1.0, weight) <= -1e20;
}

/// When the iterates have travelled far, follows their direction to see whether anything ends it.
class RaySearch {
public:
    explicit RaySearch(AugmentedLagrangian& lagrangian) : lagrangian_(lagrangian) {}

    void restart(ConstVectorRef x);

    /// Whether, from x on, the objective keeps falling to unbounded_objective while the constraints hold
    /// to the accuracy that the direction has. Tries each time that x has grown a hundredfold.
    bool finds_ray(ConstVectorRef x, double constraint_tolerance);

private:
    bool is_nearly_feasible(double constraint_tolerance);

    AugmentedLagrangian& lagrangian_;
    Vector previous_, trial_, allowances_;
    double next_size_ = 0;
};

}  // namespace proxlag
