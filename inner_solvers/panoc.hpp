// The original PANOC with an adaptive stepsize: the line search on tau comes first, and the test of gamma
// after it. Algorithm 1 of De Marchi and Themelis, "Proximal gradient algorithms under local Lipschitz
// gradient continuity" (2022).
#pragma once

#include "inner_solvers/panoc_plus.hpp"

namespace proxlag {

/// Kept for comparison. It judges a trial point by the envelope of the old stepsize, so without a global
/// Lipschitz constant it can diverge.
class Panoc final : public PanocPlus {
public:
    using PanocPlus::PanocPlus;

private:
    bool is_acceptable(Subproblem& subproblem, ProxStep& trial, double step, double threshold) override {
        forward_backward(subproblem, trial, step);
        return trial.envelope() <= threshold && PanocPlus::is_acceptable(subproblem, trial, step, infinity);
    }
};

}  // namespace proxlag
