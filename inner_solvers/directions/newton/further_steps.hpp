#pragma once

#include "inner_solvers/directions/newton/working_set.hpp"

namespace proxlag {

/// Steps that go on from the end of a Newton step with its factor, and so cost little beside it.
/// Each moves `point` only if psi + g is then no higher, up to round-off.
class FurtherSteps {
public:
    struct Context {
        CurvedSubproblem& subproblem;
        StepModel& model;
        WorkingSet& set;
        /// Where the model was made.
        const ProxStep& from;
    };

    void reserve(const StepModel& model);

    /// The chord method: Newton's with a matrix that is kept. It converges at a fixed rate, so it is used
    /// only while a few steps at that rate would reach the tolerance.
    void follow_chords(const Context& context, double tolerance, VectorRef point);

    /// A damped Newton step does not leave a saddle point along a direction in which the slope is zero, as it
    /// is by symmetry in many models. This finds the most negative curvature by inverse iteration, and tries
    /// steps along it. Returns whether it took one.
    bool leave_saddle(const Context& context, VectorRef point);

private:
    static double total(const Context& context, ConstVectorRef point);
    /// Sets trial_ = point + move, cut off at the ends of the face. Returns whether nothing was cut.
    bool move_on_face(const Context& context, ConstVectorRef point, ConstVectorRef move);
    /// Sets direction_ to a unit vector of the face, and returns the undamped model's curvature along it.
    double lowest_curvature(const Context& context);
    /// Sets trial_ to point + length direction_, bent along the rows. Returns psi + g there.
    double try_arc(const Context& context, ConstVectorRef point, double length);

    Vector system_, step_, trial_, best_, direction_, rows_at_point_, row_slopes_;
};

}  // namespace proxlag
