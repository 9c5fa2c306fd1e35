#pragma once

#include "proxlag/types.hpp"

namespace proxlag {

/// Rows in a second-order cone or a semidefinite one, with what the barrier method asks of either kind.
struct Cone {
    Index first_row, size;
    /// Of the matrix; zero for a second-order cone.
    Index order = 0;

    /// The number of bounds that it counts as.
    [[nodiscard]] Index degree() const { return std::max<Index>(1, order); }
    /// The least eigenvalue, which is positive inside.
    [[nodiscard]] double margin(ConstVectorRef s) const;
    /// Moves s along the cone's axis until its margin is at least this, and this fraction of its size.
    void enter(double least, double fraction, VectorRef s) const;
    /// Minus the barrier, and its slope along a step.
    [[nodiscard]] double logarithm(ConstVectorRef s) const;
    [[nodiscard]] double logarithm_slope(ConstVectorRef s, ConstVectorRef step) const;
    /// out = factor inverse(s)
    void invert(ConstVectorRef s, double factor, VectorRef out) const;
    /// The inverse of the longest step from s that stays inside; zero or less if all do.
    [[nodiscard]] double exit_rate(ConstVectorRef s, ConstVectorRef step) const;
};

}  // namespace proxlag
