#include "steppers/linearised_rows.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct LinearisedRows::Parameters {
    /// A step that leaves more of the violation has found the linearised rows inconsistent.
    static constexpr double inconsistent_fraction = 0.1;
    /// Unless that is no more than multipliers of this size explain.
    static constexpr double large_multiplier = 1e5;
};

void LinearisedRows::start(const Iterate& iterate) {
    multipliers = iterate.multipliers;
    scales_ = iterate.scaling.rows;
    merit_weights.setZero(multipliers.size());
    is_consistent = true;
}

void LinearisedRows::set_model(ConstVectorRef at_origin, KinkedModel& model) const {
    const Index m = values.size();
    auto weights = model.weights.head(m);
    weights = penalty * scales_.cwiseAbs2();
    model.lower.head(m) = (problem_.constraint_lower - at_origin) - multipliers.cwiseQuotient(weights);
    model.upper.head(m) = (problem_.constraint_upper - at_origin) - multipliers.cwiseQuotient(weights);
}

double LinearisedRows::violation(ConstVectorRef rows) const {
    return max_norm((rows - rows.cwiseMax(problem_.constraint_lower).cwiseMin(problem_.constraint_upper))
                        .cwiseProduct(scales_));
}

double LinearisedRows::merit(ConstVectorRef rows) const {
    return merit_weights.dot(
        (rows - rows.cwiseMax(problem_.constraint_lower).cwiseMin(problem_.constraint_upper)).cwiseAbs());
}

void LinearisedRows::take_step(ConstVectorRef change, ConstVectorRef found) {
    predicted = values + change;
    is_consistent = violation(predicted) <= std::max(Parameters::inconsistent_fraction * violation(values),
                                                     Parameters::large_multiplier / penalty);
    merit_weights = found.cwiseAbs().cwiseMax((merit_weights + found.cwiseAbs()) / 2);
    multipliers = (is_consistent ? 1 : 0) * found;
}

void LinearisedRows::forget_inconsistent_weights() {
    if (!is_consistent) merit_weights.setZero();
}

void move_within_bounds(const NonsmoothSum& g, ConstVectorRef x, double length, ConstVectorRef step,
                        Vector& trial) {
    for (Index j = 0; j < x.size(); ++j) {
        const double lower = g.lower()[j];
        const double upper = g.upper()[j];
        const double d = length * step[j];
        // x + (bound - x) need not round to the bound.
        trial[j] = d <= lower - x[j] ? lower : d >= upper - x[j] ? upper : clip(x[j] + d, lower, upper);
    }
}

}  // namespace proxlag
