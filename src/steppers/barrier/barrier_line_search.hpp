// Backtracks from the boundary until the filter accepts, with second-order corrections of the first trial:
// Wächter and Biegler, Math. Program. 106 (2006). If that fails, r = c - s makes any point feasible, and a
// search on the merit that this leaves takes the place of their restoration phase.
#pragma once

#include "steppers/barrier/filter.hpp"
#include "steppers/barrier/primal_dual_system.hpp"

namespace proxlag {

class BarrierLineSearch {
public:
    BarrierLineSearch(const BarrierIterate& iterate, PrimalDualSystem& system)
        : iterate_(iterate), system_(system) {}

    // Each of these returns the step length that it accepts, with the point in `trial`, or zero.

    /// Tries only the longest step, and only if it is at least `shortest`.
    double try_longest(const BarrierStep& step, double shortest);
    /// `step` may be replaced by a corrected one, for which `spare` is room.
    double search(BarrierStep& step, BarrierStep& spare);

    Filter filter;
    BarrierPoint trial;

private:
    struct Parameters;

    double search_by_filter(BarrierStep& step, BarrierStep& spare);
    double correct(double length, BarrierStep& corrected);
    double search_on_penalty(const BarrierStep& step);

    bool move_trial(const BarrierStep& step, double length);
    void reset_slacks();
    /// Of the merit along the step, from the present v and this r.
    [[nodiscard]] double slope(const BarrierStep& step, ConstVectorRef r) const;
    [[nodiscard]] Filter::Values values_at(const BarrierPoint& point) const;

    const BarrierIterate& iterate_;
    PrimalDualSystem& system_;
    Vector corrected_gaps_;
};

}  // namespace proxlag
