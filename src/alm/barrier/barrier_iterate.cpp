#include "alm/barrier/barrier_iterate.hpp"

#include "core/numeric.hpp"

namespace proxlag {

struct BarrierIterate::Parameters {
    /// Larger mean multipliers scale the residuals.
    static constexpr double usual_multiplier = 100;
    static constexpr double least_fraction_to_boundary = 0.99;
    /// A bound's multiplier stays within this factor of mu over its distance.
    static constexpr double multiplier_spread = 1e10;
};

namespace {

double mean_of(double sum, Index terms) { return sum / static_cast<double>(std::max<Index>(1, terms)); }

}  // namespace

void BarrierIterate::centre_multipliers() {
    multipliers.lower = subproblem.mu / (point.v - subproblem.lower).array();
    multipliers.upper = subproblem.mu / (subproblem.upper - point.v).array();
}

void BarrierIterate::move_multipliers(const BarrierMultipliers& step, double primal_length) {
    const double length = dual_step_length(step, fraction_to_boundary());
    const auto moved = [&](double multiplier, double distance) {
        const double central = subproblem.mu / distance;
        return clip(multiplier, central * (1 / Parameters::multiplier_spread),
                    central * Parameters::multiplier_spread);
    };
    multipliers.rows += primal_length * step.rows;
    for (Index j = 0; j < point.v.size(); ++j) {
        if (subproblem.lower[j] > -infinity)
            multipliers.lower[j] =
                moved(multipliers.lower[j] + length * step.lower[j], point.v[j] - subproblem.lower[j]);
        if (subproblem.upper[j] < infinity)
            multipliers.upper[j] =
                moved(multipliers.upper[j] + length * step.upper[j], subproblem.upper[j] - point.v[j]);
    }
}

void BarrierIterate::measure(ConstVectorRef lagrangian_gradient) {
    const Vector& lower = multipliers.lower;
    const Vector& upper = multipliers.upper;
    double sum = 0;
    double largest = 0;
    const auto add = [&](double multiplier, double distance) {
        if (distance == infinity) return;
        sum += multiplier * distance;
        largest = std::max(largest, multiplier * distance);
    };
    for (Index j = 0; j < lower.size(); ++j) {
        add(lower[j], point.v[j] - subproblem.lower[j]);
        add(upper[j], subproblem.upper[j] - point.v[j]);
    }
    const double mean_multiplier = mean_of(lower.sum() + upper.sum() + multipliers.rows.lpNorm<1>(),
                                           subproblem.bound_count + subproblem.rows());
    const double scale = std::max(1.0, mean_multiplier / Parameters::usual_multiplier);
    residuals = {.primal = max_norm(point.gaps),
                 .dual = max_norm(lagrangian_gradient - lower + upper) / scale,
                 .mean_product = mean_of(sum, subproblem.bound_count),
                 .largest_product = largest,
                 .scale = scale};
}

double BarrierIterate::fraction_to_boundary() const {
    return std::max(Parameters::least_fraction_to_boundary, 1 - subproblem.mu);
}

double BarrierIterate::primal_step_length(ConstVectorRef step, double fraction) const {
    double rate = fraction;
    for (Index j = 0; j < step.size(); ++j) {
        const double distance = subproblem.upper[j] - point.v[j];
        if (step[j] > rate * distance) rate = step[j] / distance;
        if (-step[j] > rate * (point.v[j] - subproblem.lower[j]))
            rate = step[j] / (subproblem.lower[j] - point.v[j]);
    }
    return fraction / rate;
}

double BarrierIterate::dual_step_length(const BarrierMultipliers& step, double fraction) const {
    double rate = fraction;
    for (Index j = 0; j < step.lower.size(); ++j) {
        if (-step.lower[j] > rate * multipliers.lower[j]) rate = -step.lower[j] / multipliers.lower[j];
        if (-step.upper[j] > rate * multipliers.upper[j]) rate = -step.upper[j] / multipliers.upper[j];
    }
    return fraction / rate;
}

double BarrierIterate::mean_product_after(const BarrierStep& step) const {
    const double primal = primal_step_length(step.v, 1);
    const double dual = dual_step_length(step.multipliers, 1);
    double sum = 0;
    for (Index j = 0; j < point.v.size(); ++j) {
        const double v = point.v[j] + primal * step.v[j];
        if (multipliers.lower[j] > 0)
            sum += (v - subproblem.lower[j]) * (multipliers.lower[j] + dual * step.multipliers.lower[j]);
        if (multipliers.upper[j] > 0)
            sum += (subproblem.upper[j] - v) * (multipliers.upper[j] + dual * step.multipliers.upper[j]);
    }
    return mean_of(sum, subproblem.bound_count);
}

}  // namespace proxlag
