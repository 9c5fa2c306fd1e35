#pragma once

#include "proxlag/structure.hpp"

namespace proxlag {

/// A factor of D: a closed set, known through a projection onto it.
class Set {
public:
    virtual ~Set() = default;

    /// Sets `nearest` to a point of the set nearest to z; always the same one where there are several.
    virtual void project(ConstVectorRef z, VectorRef nearest) = 0;

    /// Throws InputError if the set cannot have this dimension.
    virtual void check_size(Index /*size*/) const {}

    /// Whether the set is a union of boxes, which Newton directions need.
    [[nodiscard]] virtual bool has_boxes() const { return box_union() != nullptr; }

    /// Gives a box inside the set that holds the projection of z.
    virtual void nearest_box(ConstVectorRef z, VectorRef lower, VectorRef upper);

    /// True only if that is certain. It lets the solver take local evidence for global.
    [[nodiscard]] virtual bool is_convex() const { return false; }

    /// All its boxes, among which the solver then searches, or null. They imply the nearest one.
    [[nodiscard]] virtual const BoxUnion* box_union() const { return nullptr; }

    /// Whether it is the set of (t, u) with |u|_2 <= t, which the barrier method can take.
    [[nodiscard]] virtual bool is_second_order_cone() const { return false; }

    /// For a set without boxes: out = P v, where P is the generalised Jacobian of the projection at z.
    [[nodiscard]] virtual bool has_projection_jacobian() const { return false; }
    virtual void multiply_projection_jacobian(ConstVectorRef z, ConstVectorRef v, VectorRef out);

    /// Whether it is the set of symmetric positive semidefinite matrices, which the barrier method can take
    /// if they are small.
    [[nodiscard]] virtual bool is_semidefinite_cone() const { return false; }
};

}  // namespace proxlag
