// A step along the eigenvector v of the face's lowest curvature, which inverse iteration v <- inv(K) M v
// finds with the matrix K that the Newton step factored. For such steps see Moré and Sorensen, "On the use
// of directions of negative curvature in a modified Newton method", Math. Program. 16 (1979).
#pragma once

#include "inner_solvers/directions/newton/step_model.hpp"

namespace proxlag {

/// A regularised Newton step does not leave a saddle point along a direction in which the slope is zero, as
/// it is by symmetry in many models. This step does.
class NegativeCurvatureStep {
public:
    void reserve(const StepModel& model);

    /// Goes on from `point`, the end of a Newton step on the model made at `from`, if that lowers psi + g.
    void take(CurvedSubproblem& subproblem, StepModel& model, const ProxStep& from, VectorRef point);

private:
    struct Parameters;

    /// Sets direction_ to a unit vector of the face, and returns the unregularised curvature along it.
    double lowest_curvature(StepModel& model);
    /// Sets trial_ to point + length direction_, with second-order corrections. Returns psi + g there.
    double try_arc(CurvedSubproblem& subproblem, StepModel& model, ConstVectorRef point, double length);

    Vector system_, step_, trial_, best_, direction_, rows_at_point_, row_slopes_;
};

}  // namespace proxlag
