#pragma once

#include "alm/referee.hpp"
#include "alm/starting_point.hpp"

namespace proxlag {

/// Looks for a feasible point with the objective set aside, by minimising the squared violation.
class Restoration {
public:
    enum class Outcome { feasible, stationary, failed };

    Restoration(AugmentedLagrangian& lagrangian, InnerSolver& inner, Referee& referee, StartFinder& starts);

    struct Request {
        VectorView first_start;
        VectorView row_scales;
        double violation;
        Index iterations_per_subproblem;
    };

    /// Tries from x, from the solve's first start, and from random points ever further away. Leaves the
    /// least violated point in x: `stationary` says that no descent is possible there.
    Outcome run(VectorRef x, const Request& request);

private:
    Outcome minimise_violation(const Request& request);
    /// Sets the penalties so that the scaled violation's gradient is that of its norm, and returns that norm.
    double normalise(const Request& request);

    AugmentedLagrangian& lagrangian_;
    InnerSolver& inner_;
    Referee& referee_;
    StartFinder& starts_;
    Vector trial_, gradient_, residual_, no_multipliers_, penalties_;
};

}  // namespace proxlag
