#pragma once

#include <functional>

#include "proxlag/types.hpp"

namespace proxlag {

/// A prox or a projection near one point z, which it takes to `image`.
struct ProximalMap {
    Vector z{}, image{};
    std::function<void(ConstVectorRef z, VectorRef image)> apply{};
    /// By its Jacobian at z. Without it, differences are taken.
    std::function<void(ConstVectorRef v, VectorRef out)> multiply{};
    /// It acts on each run of so many entries by itself.
    Index group_size = 0;

    /// Calls visit(row, column, value) for each nonzero of the Jacobian.
    void visit_jacobian(const std::function<void(Index, Index, double)>& visit) const;
    /// Whether its derivatives in two opposite directions differ.
    [[nodiscard]] bool is_near_kink() const;
};

}  // namespace proxlag
