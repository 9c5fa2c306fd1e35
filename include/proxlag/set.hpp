#pragma once

#include "proxlag/types.hpp"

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
    [[nodiscard]] virtual bool has_boxes() const { return false; }

    /// Gives a box inside the set that holds the projection of z.
    virtual void nearest_box(ConstVectorRef z, VectorRef lower, VectorRef upper);

    /// True only if that is certain. It lets the solver take local evidence for global.
    [[nodiscard]] virtual bool is_convex() const { return false; }
};

}  // namespace proxlag
