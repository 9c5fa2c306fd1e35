// The operations on a ProxStep that the methods share.
#pragma once

#include "proxlag/inner_solver.hpp"

namespace proxlag {

/// No method lets its stepsize fall below this.
inline constexpr double smallest_step = 1e-60;

void resize(ProxStep& point, Index size);

/// Evaluates psi and its gradient at point.x. Returns whether both are defined.
bool evaluate(Subproblem& subproblem, ProxStep& point);

/// As evaluate, for a first point, which a prox moves into the domain of g if it is outside.
bool evaluate_start(Subproblem& subproblem, ConstVectorRef x, ProxStep& point);

/// Takes the step from point.x, and fills in all that needs no further value of psi.
void forward_backward(Subproblem& subproblem, ProxStep& point, double step);

/// A stepsize from the change of the gradient over a short move. `probe` is overwritten.
double estimate_step(Subproblem& subproblem, const ProxStep& point, ProxStep& probe);

/// Notices when neither the value nor the residual has improved for a while.
class StallDetector {
public:
    explicit StallDetector(Index patience) : patience_(patience) {}

    bool stalled(double value, double round_off, double residual) {
        const bool improved = value < least_value_ - round_off || residual < 0.9 * least_residual_;
        if (improved) {
            least_value_ = std::min(least_value_, value);
            least_residual_ = std::min(least_residual_, residual);
        }
        idle_ = improved ? 0 : idle_ + 1;
        return idle_ >= patience_;
    }

private:
    Index patience_;
    Index idle_ = 0;
    double least_value_ = infinity, least_residual_ = infinity;
};

}  // namespace proxlag
