// Newton steps towards distance * dual = sigma mu at each bound, where mu is the mean of those products and
// sigma = (mu after the predictor / mu)^3. Mehrotra, "On the implementation of a primal-dual interior point
// method", SIAM J. Optim. 2 (1992); Nocedal and Wright, "Numerical Optimization", 2nd ed., section 16.6.
#pragma once

#include "inner_solvers/directions/newton/working_set.hpp"

namespace proxlag {

/// Minimises a step model by Mehrotra's predictor-corrector method. It takes a few dozen factorisations
/// however wrong the working set is, so it serves where active-set steps make slow progress.
///
/// Each inequality row has a slack, the point of its interval that its penalty is measured from. Variables
/// and slacks together are the unknowns, and only they have bounds.
class InteriorMethod {
public:
    /// `feasible` if the linear equations are all but met, so that the point is worth going on from.
    enum class Outcome { feasible, infeasible, no_bounds, failed };

    /// Comes before the first use, which may be in a later solve that must not allocate.
    void reserve(const StepModel& model);
    /// Sets `point`, and the working set to the face that it lies on.
    /// `warm_start`, unless null, is a point close to the minimiser.
    Outcome minimise(StepModel& model, WorkingSet& set, double tolerance, const ModelPoint* warm_start);

    ModelPoint point;

private:
    struct Parameters;

    enum class Stage { predictor, corrector };

    /// One finite bound of an unknown: distance = side (unknown - bound) > 0.
    struct Bound {
        Index unknown;
        double side, distance, dual, distance_step, dual_step;
    };

    static double largest_gradient_term(const StepModel& model);
    void start(const StepModel& model, const WorkingSet& set, const ModelPoint* warm_start);
    bool factor(StepModel& model);
    /// The Newton step towards distance * dual = target. The corrector adds the predictor's second-order
    /// term. False if the linear algebra fails.
    bool find_direction(StepModel& model, double target, Stage stage);
    /// The step lengths at which a distance, and a dual, first reaches zero.
    [[nodiscard]] std::pair<double, double> longest_step_lengths() const;
    [[nodiscard]] double mean_complementarity(double primal_length, double dual_length) const;
    void identify_active_set(const StepModel& model, WorkingSet& set);

    std::vector<Bound> bounds_;
    Mask kept_;
    Vector unknowns_, multipliers_, barrier_, extra_, residual_, system_, direction_, gradient_terms_;
};

}  // namespace proxlag
