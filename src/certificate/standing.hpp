#pragma once

#include "proxlag/types.hpp"

namespace proxlag {

/// What is known of a point, from worst to best.
enum class Grade {
    infeasible,
    /// And the violation is stationary there.
    locally_infeasible,
    feasible,
    /// As the next, but for rows whose terms seem to vanish. They may only be in the wrong units.
    provisional,
    /// It meets the tolerances, and is nearly accurate relative to the problem's sizes.
    acceptable,
    solved,
    /// It is feasible, and there is no lower bound on the objective.
    unbounded
};

struct Standing {
    Grade grade = Grade::infeasible;
    /// To be minimised.
    double objective = infinity;
    double violation = infinity;
    /// The relative error over its tolerance.
    double error = infinity;
};

/// The one comparison of two points, for the phases of a solve and the starts of a multistart. A tie goes to
/// the candidate. `margin` is added to its objective, and may be negative.
inline bool is_at_least_as_good(const Standing& candidate, const Standing& incumbent, double margin = 0) {
    if (candidate.grade != incumbent.grade) return candidate.grade > incumbent.grade;
    if (candidate.grade < Grade::feasible) return candidate.violation <= incumbent.violation;
    if (candidate.grade == Grade::acceptable || candidate.grade == Grade::provisional)
        return candidate.error <= incumbent.error;
    return candidate.grade == Grade::unbounded || candidate.objective + margin <= incumbent.objective;
}

}  // namespace proxlag
