// A = L D L' with a unit lower triangular L. By Sylvester's law, D has the inertia of A. For its existence
// see Vanderbei, "Symmetric quasidefinite matrices", SIAM J. Optim. 5 (1995).
#pragma once

#include <cmath>

#include "linalg/elimination_tree.hpp"

namespace proxlag {

/// L D L' with a diagonal D and no pivoting, which exists for a quasi-definite matrix in any order.
class Ldlt {
public:
    virtual ~Ldlt() = default;

    /// Sets room aside for any submatrix of this one.
    virtual void reserve(const UpperColumns& matrix, const EliminationTree& tree) = 0;
    /// To be called when the pattern has changed.
    virtual void analyse(const UpperColumns& matrix, const EliminationTree& tree) = 0;
    /// Whether there are exactly `negatives` negative pivots and none is zero. Gives up when it knows not.
    virtual bool factor(const UpperColumns& matrix, const EliminationTree& tree, int negatives) = 0;
    virtual void solve_in_place(double* x) = 0;

protected:
    static bool admits_pivot(double pivot, int& negatives_left) {
        if (pivot < 0) --negatives_left;
        return negatives_left >= 0 && std::isnormal(pivot);
    }
};

}  // namespace proxlag
