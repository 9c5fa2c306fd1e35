#include "inner_solvers/prox_step.hpp"

#include "support/numeric.hpp"

namespace proxlag {
namespace {

struct ProxStepParameters {
    /// A new subproblem starts about this many times as far from solved as the last one ended.
    static constexpr double residual_growth = 10;
    static constexpr double largest_residual = 1e300;
    /// The relative move over which the first stepsize is estimated, and the least relative slope assumed.
    static constexpr double probe_move = 1e-6, least_slope = 1e-6;
    /// The first stepsize over the inverse of that curvature, so that the quadratic bound may hold at once.
    static constexpr double step_fraction = 0.9;
};

}  // namespace

void resize(ProxStep& point, Index size) {
    for (Vector* vector : {&point.x, &point.gradient, &point.x_bar, &point.subgradient}) vector->resize(size);
}

bool evaluate(Subproblem& subproblem, ProxStep& point) {
    point.value = subproblem.value(point.x);
    if (!std::isfinite(point.value)) return false;
    subproblem.gradient(point.x, point.gradient);
    point.round_off = subproblem.round_off(point.value);
    return all_finite(point.gradient);
}

void enter_domain(Subproblem& subproblem, ConstVectorRef x, ProxStep& point) {
    point.x = x;
    if (!std::isfinite(subproblem.nonsmooth().value(x)))
        subproblem.nonsmooth().prox(x, nearly_a_projection, point.x);
}

void ProxOracle::start(Subproblem& subproblem, const ProxStep& first, const InnerRequest& request) {
    is_exact_ = !subproblem.nonsmooth().is_inexact();
    tolerance_ = request.tolerance;
    residual_ = request.keep_memory
                    ? std::min(ProxStepParameters::residual_growth * std::max(residual_, tolerance_),
                               ProxStepParameters::largest_residual)
                    : std::max(1.0, max_norm(first.gradient));
    subproblem.nonsmooth().set_accuracy({infinity, options_.criterion, options_.warm_start, nullptr});
}

void ProxOracle::forward_backward(Subproblem& subproblem, ProxStep& point, double step,
                                  const Vector* to_beat) const {
    if (!is_exact_) {
        const double tolerance =
            options_.tolerance > 0 ? options_.tolerance : options_.coupling * std::max(residual_, tolerance_);
        subproblem.nonsmooth().set_accuracy({tolerance, options_.criterion, options_.warm_start, to_beat});
    }
    point.step = step;
    subproblem.forward_backward(point);
}

double estimate_step(Subproblem& subproblem, const ProxStep& point, ProxStep& probe) {
    constexpr double relative_move = ProxStepParameters::probe_move;
    const double scale = std::max(1.0, max_norm(point.x));
    const double longest =
        scale / std::max(max_norm(point.gradient), ProxStepParameters::least_slope * scale);
    probe.x_bar = point.x - relative_move * longest * point.gradient;
    subproblem.nonsmooth().prox(probe.x_bar, relative_move * longest, probe.x);
    const double move = (probe.x - point.x).norm();
    if (move == 0) return longest;
    subproblem.gradient(probe.x, probe.gradient);
    if (!all_finite(probe.gradient)) return longest;
    return clip(ProxStepParameters::step_fraction * move / (probe.gradient - point.gradient).norm(),
                smallest_step, longest);
}

}  // namespace proxlag
