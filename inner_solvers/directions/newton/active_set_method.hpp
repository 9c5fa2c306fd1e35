// Primal-dual active-set steps solve on a face and exchange all that is violated: Hintermüller, Ito and
// Kunisch, "The primal-dual active set strategy as a semismooth Newton method", SIAM J. Optim. 13 (2002).
// Projected searches lower m(P(d + t (minimiser - d))) over t: Moré and Toraldo, "On the solution of large
// quadratic programming problems with bound constraints", SIAM J. Optim. 1 (1991).
#pragma once

#include "inner_solvers/directions/newton/working_set.hpp"

namespace proxlag {

/// Minimises a step model by revising a working set. Primal-dual active-set steps are quick but can
/// cycle; projected searches lower the model at each round.
class ActiveSetMethod {
public:
    /// Progress is slow if a round removes about as many violations as it adds, and gains next to nothing.
    enum class Outcome { optimal, unfinished, slow_progress, failed };

    void reserve(const StepModel& model);
    /// Makes d = 0 the best point.
    void start(const StepModel& model);
    /// Each round exchanges every violated bound and row at once.
    Outcome primal_dual_steps(StepModel& model, WorkingSet& set, double tolerance, int rounds);
    /// Each round searches from the best point, and takes the face that it ends on.
    Outcome projected_search_steps(StepModel& model, WorkingSet& set, double tolerance, int rounds);
    /// Makes `point` the best one if it is lower.
    bool keep_if_lower(const StepModel& model, ModelPoint& point);

    [[nodiscard]] const ModelPoint& best() const { return best_; }

private:
    struct Parameters;

    /// A degenerate step reaches a bound without lowering the model.
    enum class Search { reduced, degenerate, not_reduced };

    /// Minimises on the face. If nothing is violated, that is the model's minimiser.
    Outcome solve_face(StepModel& model, WorkingSet& set, double tolerance);
    /// Moves the best point along the projected path to the face's minimiser.
    Search projected_search(const StepModel& model, const WorkingSet& set);
    void project_path(const StepModel& model, const WorkingSet& set, double step_length,
                      ModelPoint& point) const;
    /// The model's minimiser on the straight part of the path, which ends at `longest`.
    double exact_step_length(const StepModel& model, const WorkingSet& set, double longest);

    struct Breakpoint {
        double step_length, slope_jump, curvature_jump;
    };

    ModelPoint best_, trial_, found_;
    Index violations_ = 0;
    std::vector<Breakpoint> breakpoints_;
};

}  // namespace proxlag
