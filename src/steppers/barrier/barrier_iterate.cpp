#include "steppers/barrier/barrier_iterate.hpp"

#include "support/numeric.hpp"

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
    subproblem.for_each_cone([&](const Cone& cone, Index first, Index size) {
        cone.invert(point.v.segment(first, size), subproblem.mu, multipliers.lower.segment(first, size));
    });
    match_cone_rows();
}

void BarrierIterate::match_cone_rows() {
    for (const auto& [first, size, order] : subproblem.lifting.cones)
        multipliers.rows.segment(first, size) =
            -multipliers.lower.segment(subproblem.variables() + first, size);
}

void BarrierIterate::move_multipliers(const BarrierMultipliers& step, double primal_length) {
    const double length =
        subproblem.cone_rows > 0 ? primal_length : dual_step_length(step, fraction_to_boundary());
    const auto moved = [&](double multiplier, double distance) {
        const double central = subproblem.mu / distance;
        return clip(multiplier, central * (1 / Parameters::multiplier_spread),
                    central * Parameters::multiplier_spread);
    };
    // Where bounds cut the primal steps short, the rows' multipliers would lag behind those of the bounds.
    multipliers.rows += (subproblem.is_cautious ? length : primal_length) * step.rows;
    subproblem.for_each_cone([&](const Cone& /*cone*/, Index first, Index size) {
        multipliers.lower.segment(first, size) += length * step.lower.segment(first, size);
    });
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
    subproblem.for_each_cone([&](const Cone& cone, Index first, Index size) {
        const double mean =
            lower.segment(first, size).dot(point.v.segment(first, size)) / static_cast<double>(cone.degree());
        for (Index k = 0; k < cone.degree(); ++k) add(1, mean);
    });
    const double mean_multiplier = mean_of(lower.lpNorm<1>() + upper.sum() + multipliers.rows.lpNorm<1>(),
                                           subproblem.bound_count + subproblem.rows());
    const double scale = std::max(1.0, mean_multiplier / Parameters::usual_multiplier);
    residuals = {.primal = max_norm(point.gaps),
                 .dual = max_norm(lagrangian_gradient - lower + upper) / scale,
                 .mean_product = mean_of(sum, subproblem.bound_count),
                 .largest_product = largest,
                 .scale = scale};
}

double BarrierIterate::longest_step(const BarrierStep& step) const {
    const double primal = primal_step_length(step.v, fraction_to_boundary());
    return subproblem.cone_rows == 0
               ? primal
               : std::min(primal, dual_step_length(step.multipliers, fraction_to_boundary()));
}

// Nearer a cone's boundary, s and z would lose their alignment.
double BarrierIterate::fraction_to_boundary() const {
    if (subproblem.cone_rows > 0) return Parameters::least_fraction_to_boundary;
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
    subproblem.for_each_cone([&](const Cone& cone, Index first, Index size) {
        rate = std::max(rate, cone.exit_rate(point.v.segment(first, size), step.segment(first, size)));
    });
    return fraction / rate;
}

double BarrierIterate::dual_step_length(const BarrierMultipliers& step, double fraction) const {
    double rate = fraction;
    for (Index j = 0; j < step.lower.size(); ++j) {
        if (-step.lower[j] > rate * multipliers.lower[j] && subproblem.is_free[j] != 0)
            rate = -step.lower[j] / multipliers.lower[j];
        if (-step.upper[j] > rate * multipliers.upper[j]) rate = -step.upper[j] / multipliers.upper[j];
    }
    subproblem.for_each_cone([&](const Cone& cone, Index first, Index size) {
        rate = std::max(
            rate, cone.exit_rate(multipliers.lower.segment(first, size), step.lower.segment(first, size)));
    });
    return fraction / rate;
}

double BarrierIterate::mean_product_after(const BarrierStep& step) const {
    double primal = primal_step_length(step.v, 1);
    double dual = dual_step_length(step.multipliers, 1);
    if (subproblem.cone_rows > 0) primal = dual = std::min(primal, dual);
    double sum = 0;
    for (Index j = 0; j < point.v.size(); ++j) {
        const double v = point.v[j] + primal * step.v[j];
        if (subproblem.lower[j] > -infinity)
            sum += (v - subproblem.lower[j]) * (multipliers.lower[j] + dual * step.multipliers.lower[j]);
        if (multipliers.upper[j] > 0)
            sum += (subproblem.upper[j] - v) * (multipliers.upper[j] + dual * step.multipliers.upper[j]);
    }
    subproblem.for_each_cone([&](const Cone& /*cone*/, Index first, Index size) {
        sum += (point.v + primal * step.v)
                   .segment(first, size)
                   .dot((multipliers.lower + dual * step.multipliers.lower).segment(first, size));
    });
    return mean_of(sum, subproblem.bound_count);
}

}  // namespace proxlag
