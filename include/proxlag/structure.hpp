// What a term or a set can tell of itself. docs/extending.md says what each brings.
#pragma once

#include <span>

#include <Eigen/SparseCore>

#include "proxlag/types.hpp"

namespace proxlag {

/// A convex term as a sum over the groups u of `matrix` times its variables. The barrier method takes it as
/// rows and second-order cones.
struct ConicForm {
    enum class Kind {
        /// size |u|_2
        norm,
        /// |u|_2 <= size
        ball,
        /// u >= 0 and sum(u) = size
        simplex
    };
    Kind kind = Kind::norm;
    double size = 0;
    /// Zero for one group of all.
    Index group_size = 0;
    /// Null for the identity. The term owns it.
    const Eigen::SparseMatrix<double, Eigen::RowMajor>* matrix = nullptr;
    /// Without a matrix, there may also be ridge |x|^2 / 2 and a box.
    double ridge = 0, lower = -infinity, upper = infinity;
    /// Whether the prox takes longer than a factorisation would.
    bool has_slow_prox = false;
};

/// A nonconvex term as a choice for each variable, or for each group of them. The solver relaxes the choices
/// and searches among them.
struct DiscreteForm {
    struct Interval {
        double lower = -infinity, upper = infinity;
    };
    /// Each variable lies in one of these, which are apart and rise. The term owns them. If there are none,
    /// each group is zero or is free, as the other members describe.
    std::span<const Interval> intervals{};
    /// The variables of a group.
    Index group_size = 1;
    /// Of each run of so many groups, or of all if this is zero, `at_most` are not zero.
    Index groups_per_limit = 0;
    Index at_most = std::numeric_limits<Index>::max();
    /// Of each group that is not zero.
    double cost = 0;
};

/// A set as a union of boxes. Column k of the two matrices holds the bounds of box k.
struct BoxUnion {
    Matrix lower, upper;

    /// The point of one box that is nearest to z, as an expression that refers to z.
    template <class Point>
    [[nodiscard]] auto projection_on(Index box, const Point& z) const {
        return z.cwiseMax(lower.col(box)).cwiseMin(upper.col(box));
    }
    /// The first of the boxes that are nearest to z.
    [[nodiscard]] Index nearest_to(ConstVectorRef z) const;
};

/// x is the prox at z with this step, within the bounds.
struct ProxPoint {
    VectorView z, x, lower, upper;
    double step;
};

}  // namespace proxlag
