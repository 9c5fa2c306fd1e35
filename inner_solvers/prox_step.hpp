// The forward-backward step x_bar = prox_{gamma g}(x - gamma grad psi(x)), and the operations on it that the
// methods share. An inexact prox follows section 4 of De Marchi and Themelis, "Proximal gradient algorithms
// under local Lipschitz gradient continuity" (2022).
#pragma once

#include "proxlag/inner_solver.hpp"

namespace proxlag {

/// No method lets its stepsize fall below this.
inline constexpr double smallest_step = 1e-60;

void resize(ProxStep& point, Index size);

/// Evaluates psi and its gradient at point.x. Returns whether both are defined.
bool evaluate(Subproblem& subproblem, ProxStep& point);

/// psi + g at x.
inline double composite_value(Subproblem& subproblem, ConstVectorRef x) {
    return subproblem.value(x) + subproblem.nonsmooth().value(x);
}

/// Sets point.x to x, or to a point near it in the domain of g.
void enter_domain(Subproblem& subproblem, ConstVectorRef x, ProxStep& point);

/// Takes forward-backward steps, and ties the accuracy of an inexact prox to the method's residual.
class ProxOracle {
public:
    explicit ProxOracle(const Options::Inner::Prox& options) : options_(options) {}

    void start(Subproblem& subproblem, const ProxStep& first, const InnerRequest& request);
    void follow(double residual) { residual_ = std::min(residual_, residual); }
    [[nodiscard]] bool is_exact() const { return is_exact_; }

    /// Steps from point.x, and fills in all that needs no further value of psi. An inexact prox must do
    /// at least as well as `to_beat`, if that is given.
    void forward_backward(Subproblem& subproblem, ProxStep& point, double step, const Vector* to_beat) const;

private:
    Options::Inner::Prox options_;
    double residual_ = infinity, tolerance_ = 0;
    bool is_exact_ = true;
};

/// A stepsize from the change of the gradient over a short move. `probe` is overwritten.
double estimate_step(Subproblem& subproblem, const ProxStep& point, ProxStep& probe);

/// Notices when neither the value nor the residual has improved for a while.
class StallDetector {
public:
    explicit StallDetector(Index patience) : patience_(patience) {}

    bool stalled(double value, double round_off, double residual) {
        const bool improved =
            value < least_value_ - round_off || residual < notable_reduction * least_residual_;
        if (improved) {
            least_value_ = std::min(least_value_, value);
            least_residual_ = std::min(least_residual_, residual);
        }
        idle_ = improved ? 0 : idle_ + 1;
        return idle_ >= patience_;
    }

private:
    /// A residual that stays above this fraction of the least so far has not improved.
    static constexpr double notable_reduction = 0.9;

    Index patience_;
    Index idle_ = 0;
    double least_value_ = infinity, least_residual_ = infinity;
};

}  // namespace proxlag
