// With l = <dx, dg> / |dx|^2, L = |dg| / |dx| and fixed q > r >= 1/2, gamma grows by the root of
//     min(1 / q + gamma / last gamma, (1 - r / q) / max(0, gamma^2 L^2 + 2 gamma l (r - 1) - (2 r - 1))).
// Latafat, Themelis and Patrinos, "On the convergence of adaptive first order methods: proximal gradient and
// alternating minimization algorithms" (2024), Algorithm 2.1, which also lets q and r vary.
#pragma once

#include "proxlag/options.hpp"

namespace proxlag {

class AdaptiveStepsize {
public:
    explicit AdaptiveStepsize(const Options::Inner::Adapg& options) : options_(options) {}

    void start(double step);
    /// From |dx|^2, <dx, dg> and |dg|^2, where dg is the change of the gradient over the last move dx.
    void update(double move_squared, double move_dot_change, double change_squared);
    [[nodiscard]] double step() const { return step_; }

private:
    struct Pair {
        double q, r;
    };
    /// Step 2.1.2, as a factor on the stepsize.
    [[nodiscard]] double growth(Pair next, double scaled_slope, double scaled_square) const;

    Options::Inner::Adapg options_;
    Pair pair_{};
    double step_ = 1, ratio_ = 1;
};

}  // namespace proxlag
