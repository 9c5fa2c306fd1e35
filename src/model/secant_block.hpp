#pragma once

// An estimate B of the Hessian of w'F, for one function F of a model: Griewank and Toint, "Partitioned
// variable metric updates for large structured optimization problems", Numer. Math. 39 (1982). Each step s
// gives
//
//     B s = (J(u + s) - J(u))'w,
//
// as in Dennis, Gay and Welsch, "An adaptive nonlinear least-squares algorithm", ACM TOMS 7 (1981). B starts
// at zero, and takes the symmetric rank-one update for each. The changes of J are kept, and B is made anew
// for each w, so it vanishes with the residuals of a fit and follows the multipliers of a row.

#include "proxlag/types.hpp"

namespace proxlag::model {

class SecantBlock {
public:
    /// The Jacobian's pattern must outlast this.
    SecantBlock(const Sparsity& pattern, Index columns);

    void restart() { steps_taken_ = -1; }
    /// Notes the Jacobian at a point.
    void observe(ConstVectorRef u, ConstVectorRef entries);
    void estimate(ConstVectorRef weights, Matrix& hessian);

private:
    struct Parameters;
    const Sparsity& pattern_;
    /// Rings, with a column for each step.
    Matrix steps_, changes_;
    Vector first_point_, last_point_, last_entries_, miss_;
    Index steps_taken_ = -1;
};

}  // namespace proxlag::model
