// A variable is free if it is strictly inside its piece of g, or if the slope of psi + g points into the
// piece. For bounds this is the split of Bertsekas, "Projected Newton methods for optimization problems with
// simple constraints", SIAM J. Control Optim. 20 (1982), with no margin.
#pragma once

#include <vector>

#include "proxlag/regularizer.hpp"

namespace proxlag {

/// The variables around which g is smooth, or along which a descent step may leave a kink.
class FreeVariables {
public:
    /// Whether a variable at a kink stays there, or takes the side that leads down.
    enum class Kinks { hold, release };

    void resize(Index size);
    /// At a point of g's domain, given the gradient of psi there or nearby. g must have pieces.
    void find(Regularizer& g, ConstVectorRef x, ConstVectorRef gradient, Kinks kinks = Kinks::hold);
    /// Stops each variable at the next kink or bound.
    void confine(VectorRef trial) const { trial = trial.cwiseMax(lower).cwiseMin(upper); }
    [[nodiscard]] bool are_all() const { return count_ == mask.size(); }

    /// 1 for a free variable, else 0.
    Vector mask;
    /// The derivatives of psi + g, and the second ones of g, on the free variables.
    Vector slopes, curvatures;
    /// The interval around x on which g is smooth.
    Vector lower, upper;

private:
    std::vector<Piece> pieces_;
    Index count_ = 0;
};

}  // namespace proxlag
