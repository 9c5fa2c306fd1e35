// Balanced penalties: sigma_i |grad c_i|^2 = the Lagrangian's mean curvature. A row then neither spoils the
// subproblem's conditioning nor is too weak to matter.
#pragma once

#include "problem/iterate.hpp"

namespace proxlag {

class PenaltyBalance {
public:
    explicit PenaltyBalance(AugmentedLagrangian& lagrangian);

    /// Sets the iterate's penalties, which are those of the scaled rows.
    void apply(Iterate& iterate);

private:
    struct Parameters;

    double mean_curvature(const Iterate& iterate);

    AugmentedLagrangian& lagrangian_;
    Vector gradient_, probe_, change_;
};

}  // namespace proxlag
