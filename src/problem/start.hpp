#pragma once

#include "proxlag/problem.hpp"
#include "proxlag/result.hpp"

namespace proxlag {

/// Where a solve begins, in the problem's own units.
struct Start {
    /// A bound's multiplier is negative at a lower one. A cold start has zeros for all.
    Vector x, multipliers, bound_multipliers;
    /// The point and multipliers are thought to be near a solution.
    bool is_warm = false;
    /// Its number in a multistart. All but the first are moved at random.
    Index draw = 0;
    /// The result whose added variables and multipliers a lowered model takes up, or null.
    const Result* earlier = nullptr;

    /// With multipliers it is warm.
    template <class Multipliers = Vector>
    void set(const Problem& problem, ConstVectorRef point, const Multipliers* row_multipliers = nullptr) {
        x = point;
        is_warm = row_multipliers != nullptr;
        multipliers.setZero(problem.constraint_count());
        if (is_warm) multipliers = *row_multipliers;
        bound_multipliers.setZero(problem.variable_count());
        draw = 0;
        earlier = nullptr;
    }
    void set(const Problem& problem, const Result& result) {
        set(problem, result.x, &result.multipliers);
        if (result.lower_bound_multipliers.size() > 0)
            bound_multipliers = result.upper_bound_multipliers - result.lower_bound_multipliers;
        bound_multipliers = bound_multipliers.array().isFinite().select(bound_multipliers, 0);
        earlier = &result;
    }
    /// The same start at this point, for a problem that has more variables or rows after these.
    void extend(const Start& given, const Problem& problem, ConstVectorRef point) {
        set(problem, point);
        multipliers.head(given.multipliers.size()) = given.multipliers;
        bound_multipliers.head(given.x.size()) = given.bound_multipliers;
        is_warm = given.is_warm;
        draw = given.draw;
    }
};

}  // namespace proxlag
