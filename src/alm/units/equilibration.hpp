#pragma once

#include "problem/augmented_lagrangian.hpp"

namespace proxlag {

/// Finds units for the variables by Curtis and Reid's method: it brings the logarithms of all that is
/// known at a point (derivatives, entries of x, bounds) as near to zero as it can, by least squares.
/// The outcome does not depend on the units that the problem was stated in.
class Equilibration {
public:
    explicit Equilibration(const Problem& problem);

    /// Whether x is so large, or the Jacobian's columns differ by so much, that the units are suspect. The
    /// gradient is no guide: a small entry may only mean that its variable is nearly optimal.
    bool is_needed(AugmentedLagrangian& lagrangian, ConstVectorRef x, ConstVectorRef row_scales);
    /// Powers of two, to multiply the present units by. The variables of a term share one.
    const Vector& unit_factors(AugmentedLagrangian& lagrangian, ConstVectorRef x);

private:
    struct Parameters;

    /// Says that log_size + power u[first] + u[second] should be zero.
    struct Observation {
        int first, second;
        double power, log_size;
    };

    void observe(Index first, Index second, double power, double size);
    void collect(AugmentedLagrangian& lagrangian);
    void multiply(const Vector& v, Vector& out) const;

    /// The unknowns are the variables' units, the rows' factors, the objective's, and a fixed zero.
    Index objective_, anchor_;
    /// Which unknown is each variable's unit.
    std::vector<Index> unknowns_;
    std::vector<Observation> observations_;
    Vector logs_, weights_, residual_, search_, product_, factors_, ones_;
};

}  // namespace proxlag
