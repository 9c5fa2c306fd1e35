#pragma once

#include "proxlag/inner_solver.hpp"
#include "proxlag/options.hpp"
#include "proxlag/types.hpp"

namespace proxlag {

/// What the outer loop knows when a subproblem has ended. All of it is in scaled units.
struct OuterState {
    /// From 1.
    Index iteration;
    /// |c - s| for each row, now and one subproblem earlier, and the largest of each.
    VectorView row_violations;
    VectorView previous_row_violations;
    double violation;
    double previous_violation;
    /// The largest penalty.
    double penalty;
    /// What the inner solver was asked for, and what it reached.
    double tolerance;
    InnerResult inner;
    /// The inner tolerance at which the user's tolerance is met.
    double final_tolerance;
    /// Only stationarity is missing, so a larger penalty would not help.
    bool is_feasible = false;
};

/// Decides how accurately each subproblem is solved.
class TolerancePolicy {
public:
    virtual ~TolerancePolicy() = default;
    virtual double first(double final_tolerance, double penalty) = 0;
    /// Called before next(). False keeps the multipliers as they are.
    virtual bool accepts_multipliers(const OuterState& /*state*/) { return true; }
    /// `penalty` is the largest one of the coming subproblem.
    virtual double next(const OuterState& state, double penalty) = 0;
};

/// Decides the penalties of the next subproblem.
class PenaltyPolicy {
public:
    virtual ~PenaltyPolicy() = default;
    /// True makes `penalty.initial` a factor on each row's balanced penalty, under which the row adds about
    /// as much curvature as the objective has.
    [[nodiscard]] virtual bool starts_balanced() const { return false; }
    /// The outer loop then caps them, and levels them within each set.
    virtual void update(const OuterState& state, VectorRef penalties) = 0;
};

/// Decides what the next subproblem inherits.
class WarmStartPolicy {
public:
    virtual ~WarmStartPolicy() = default;
    virtual WarmStart next(const OuterState& state) = 0;
};

}  // namespace proxlag
