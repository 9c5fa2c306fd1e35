// The chord method: x <- x - inv(K) r(x), where r is the residual of the face's equations and K the matrix
// that the Newton step factored. Kelley, "Iterative Methods for Linear and Nonlinear Equations" (1995),
// section 5.4.
#pragma once

#include "inner_solvers/directions/newton/working_set.hpp"

namespace proxlag {

/// Chord steps converge linearly, so they are taken only while a few would reach the tolerance.
class ChordSteps {
public:
    void reserve(const StepModel& model);

    /// Goes on from `point`, the end of a Newton step on the model made at `from`, and updates the
    /// multipliers. No step raises psi + g by more than round-off.
    void take(CurvedSubproblem& subproblem, StepModel& model, WorkingSet& set, const ProxStep& from,
              double tolerance, VectorRef point);

private:
    struct Parameters;

    Vector system_, step_, trial_;
};

}  // namespace proxlag
