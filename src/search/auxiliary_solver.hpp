#pragma once

#include <memory>

#include "alm/phases/phase.hpp"

namespace proxlag {

class Driver;

/// The iterations of the user's method that do about as much as so many Newton steps.
inline Index newton_steps_worth(const PhaseContext& context, Index steps) {
    constexpr Index first_order_steps_for_one = 30;
    return steps * (context.method.kkt ? 1 : first_order_steps_for_one);
}

/// Solves a relaxation or a branch for a phase, with the user's method, as a part of the user's solve: that
/// gets the work and the progress reports, and lends its limits.
class AuxiliarySolver {
public:
    /// The user's options, less the phases that need auxiliary solves or only seek a better minimum.
    static Options options_for(const PhaseContext& context);

    /// The problem's first variables are the user's.
    AuxiliarySolver(const PhaseContext& context, Problem& problem, const Options& options);
    AuxiliarySolver(const AuxiliarySolver&) = delete;
    AuxiliarySolver& operator=(const AuxiliarySolver&) = delete;
    ~AuxiliarySolver();

    /// Tolerances and phases that are plainly on or off may be changed between solves.
    Options& options() { return method_.options; }

    /// A start with multipliers is a warm one. Throws OutOfTime or Interrupted.
    const Result& solve(ConstVectorRef x, const Vector* multipliers, Index most_iterations = Plan::no_limit);
    /// Where that solve ended. If it failed, its result is the best point, which may be its start.
    void copy_iterate(Vector& x, Vector& multipliers) const;
    /// The rows at that solve's point.
    const Vector& rows_at_result();

private:
    const PhaseContext& context_;
    AugmentedLagrangian lagrangian_;
    Method method_;
    std::unique_ptr<Driver> driver_;
    const Result* result_ = nullptr;
    Vector point_;
    double cold_penalty_ = 0;
};

}  // namespace proxlag
