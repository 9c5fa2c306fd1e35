// Generalised Jacobians of the built-in proxes and projections that pieces or boxes cannot describe.
#pragma once

#include "proxlag/types.hpp"

namespace proxlag {

/// x is the prox at z with this step, within the bounds. For a projection only z and x are read.
struct ProxPoint {
    VectorView z, x, lower, upper;
    double step;
};

class ProxJacobian {
public:
    virtual ~ProxJacobian() = default;
    /// out = P v, for an element P of the generalised Jacobian of x by z. P is symmetric.
    virtual void multiply_jacobian(const ProxPoint& point, ConstVectorRef v, VectorRef out) = 0;
};

/// Null if the term or set has none.
template <class TermOrSet>
ProxJacobian* jacobian_of(TermOrSet& function) {
    return dynamic_cast<ProxJacobian*>(&function);
}

}  // namespace proxlag
