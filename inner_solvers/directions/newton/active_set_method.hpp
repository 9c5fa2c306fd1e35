#pragma once

#include "inner_solvers/directions/newton/working_set.hpp"

namespace proxlag {

/// Minimises a step model by revising a working set. It first corrects every wrong guess at once, which
/// is quick but can cycle; then it follows the best point, which lowers the model at each round.
class ActiveSetMethod {
public:
    /// It creeps if each round mends a few guesses, spoils as many, and gains next to nothing.
    enum class Outcome { settled, unsettled, creeping, failed };

    /// Makes d = 0 the best point.
    void start(const StepModel& model);
    Outcome leap(StepModel& model, WorkingSet& set, double tolerance, int rounds);
    Outcome descend(StepModel& model, WorkingSet& set, double tolerance, int rounds);
    /// Makes `point` the best one if it is lower.
    bool offer(const StepModel& model, ModelPoint& point);

    [[nodiscard]] const ModelPoint& best() const { return best_; }

private:
    /// Minimises on the face. If no guess is contradicted, that is the model's minimiser.
    Outcome try_face(StepModel& model, WorkingSet& set, double tolerance);
    /// Moves the best point along the projected path to the face's minimiser.
    bool search(const StepModel& model, const WorkingSet& set);
    void project_path(const StepModel& model, const WorkingSet& set, double share, ModelPoint& point) const;
    /// The model's minimiser on the straight part of the path, which ends at `limit`.
    double exact_share(const StepModel& model, const WorkingSet& set, double limit);

    struct Breakpoint {
        double share, slope_jump, curvature_jump;
    };

    ModelPoint best_, trial_, found_;
    Index contradictions_ = 0;
    std::vector<Breakpoint> breakpoints_;
};

}  // namespace proxlag
