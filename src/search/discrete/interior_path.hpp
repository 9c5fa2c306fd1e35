// One run of the barrier method through a sequence of Scholtes's relaxations, with mu falling as their bound
// t does. So each has an interior as wide as the barrier needs, and none is solved more exactly than it is
// true.
#pragma once

#include "alm/local_state.hpp"
#include "reformulate/product_relaxation.hpp"
#include "steppers/barrier/barrier_method.hpp"

namespace proxlag {

class InteriorPath {
public:
    InteriorPath(LocalState& local, ProductRelaxation& problem);

    /// From the problem's start. False if the barrier method cannot take the problem, or that start.
    bool start(double bound);
    /// Solves the relaxation with this bound roughly, and then writes its point. False if it gets stuck.
    bool solve(double bound, Vector& x, Vector& multipliers);

private:
    struct Parameters;

    void report_step();

    LocalState& local_;
    ProductRelaxation& problem_;
    AugmentedLagrangian lagrangian_;
    Scaling scaling_;
    BarrierMethod method_;
    Vector start_;
};

}  // namespace proxlag
