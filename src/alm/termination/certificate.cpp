#include "alm/termination/certificate.hpp"

#include "core/numeric.hpp"

namespace proxlag {

Certificate::Certificate(AugmentedLagrangian& lagrangian, double tolerance)
    : lagrangian_(lagrangian), tolerance_(tolerance) {
    for (Vector* vector : {&multipliers_, &gaps_, &scratch_}) {
        vector->setZero(lagrangian.problem().constraint_count());
    }
    for (Vector* vector : {&gradient_, &residual_}) vector->setZero(lagrangian.problem().variable_count());
}

void Certificate::admit(ConstVectorRef multipliers) {
    const Problem& problem = lagrangian_.problem();
    const Vector& c = lagrangian_.evaluator.constraints();
    for (Index i = 0; i < c.size(); ++i) {
        const double bound = multipliers[i] > 0 ? problem.constraint_upper[i] : problem.constraint_lower[i];
        multipliers_[i] = std::isinf(bound) ? 0 : multipliers[i];
        gaps_[i] = std::isinf(bound) ? 0 : c[i] - bound;
    }
    // z minus its projection is normal to any set there. A z built from a normal gives that normal back.
    for (const auto& [set, first, size] : problem.sets) {
        const double penalty = lagrangian_.penalties()[first];
        auto z = scratch_.segment(first, size);
        auto face = gaps_.segment(first, size);
        z = lagrangian_.projection().segment(first, size) + multipliers.segment(first, size) / penalty;
        set->project(z, face);
        multipliers_.segment(first, size) = penalty * (z - face);
        face = c.segment(first, size) - face;
    }
}

// An entry counts relative to the terms that cancel in it, but never to more than the objective's
// largest slope: huge multipliers must not excuse a large residual.
void Certificate::measure_optimality(bool scaled, double objective, double largest_product,
                                     Residuals& residuals) {
    Evaluator& evaluator = lagrangian_.evaluator;
    const double weight = lagrangian_.weight();
    const Vector& slopes = evaluator.gradient();
    // The least size that the weighted objective and its slopes are taken to have.
    const double unit = scaled ? 1 : weight;
    const double largest_slope = std::max(
        unit, weight * (scaled ? max_norm(slopes) : max_norm(slopes.cwiseQuotient(evaluator.units()))));
    double worst = 0;
    for (Index j = 0; j < residual_.size(); ++j) {
        const double own_unit = scaled ? 1 : evaluator.units()[j];
        if (residual_[j] <= own_unit * unit * worst) continue;
        double terms = weight * std::abs(slopes[j]);
        // An entry that passes as it is is not worth forming a Jacobian for.
        const bool passes = residual_[j] <= own_unit * unit * tolerance_;
        if (evaluator.has_current_jacobian() || (evaluator.has_jacobian() && !passes)) {
            for (SparseMatrix::InnerIterator entry(evaluator.jacobian(), j); entry; ++entry) {
                terms = std::max(terms, std::abs(entry.value() * multipliers_[entry.index()]));
            }
        }
        worst = worse(worst, residual_[j] / clip(terms, own_unit * unit, own_unit * largest_slope));
    }
    // A magnified objective was sized by its slopes, and may itself be much smaller.
    const double least_objective = scaled && weight > 1 ? 0.01 : unit;
    residuals.stationarity = or_infinite(worst);
    residuals.complementarity = or_infinite(largest_product / largest_slope);
    residuals.objective_error =
        or_infinite((multipliers_.cwiseAbs().dot(lagrangian_.row_violations(evaluator.point()).cwiseAbs()) +
                     lagrangian_.nonsmooth().last_prox().gap) /
                    std::max(least_objective, weight * std::abs(objective)));
}

Residuals Certificate::measure(ConstVectorRef x, ConstVectorRef multipliers,
                               const Vector* bound_multipliers) {
    Evaluator& evaluator = lagrangian_.evaluator;
    const Problem& problem = lagrangian_.problem();
    const double weight = lagrangian_.weight();
    Residuals residuals;
    scaled_error_ = infinity;
    residuals.violation = lagrangian_.violation(x);
    if (residuals.violation == infinity || !std::isfinite(evaluator.objective())) return residuals;

    admit(multipliers);
    evaluator.jacobian_transpose_product(multipliers_, gradient_);
    gradient_ += weight * evaluator.gradient();
    double largest_product = max_norm(multipliers_.cwiseProduct(gaps_ - lagrangian_.row_violations(x)));
    for (Index j = 0; bound_multipliers != nullptr && j < x.size(); ++j) {
        residuals.violation =
            std::max({residuals.violation, problem.lower[j] - x[j], x[j] - problem.upper[j]});
        const double multiplier = (*bound_multipliers)[j];
        const double bound = multiplier > 0 ? problem.upper[j] : problem.lower[j];
        if (std::isinf(bound)) continue;
        gradient_[j] += multiplier;
        largest_product = worse(largest_product, std::abs(multiplier * (x[j] - bound)));
    }
    if (!all_finite(gradient_)) return residuals;

    // Another solver's point may be a little outside the bounds, which the violation has counted.
    const double objective = evaluator.objective() +
                             (bound_multipliers != nullptr ? 0 : lagrangian_.nonsmooth().unweighted_value(x));
    if (!std::isfinite(objective)) return residuals;
    lagrangian_.nonsmooth().residual(x, gradient_, residual_);
    measure_optimality(true, objective, largest_product, residuals);
    scaled_error_ = worst_optimality(residuals);
    if (weight != 1 || evaluator.has_units())
        measure_optimality(false, objective, largest_product, residuals);
    return residuals;
}

Residuals Certificate::measure_best(ConstVectorRef x, double good_enough) {
    lagrangian_.value(x);
    const Vector& first_order = lagrangian_.first_order_multipliers();
    const Vector* newton = lagrangian_.newton_multipliers();
    if (newton == nullptr || first_order.size() == 0) return measure(x, first_order);
    const Residuals refined = measure(x, *newton);
    if (refined.stationarity <= good_enough) return refined;
    const Residuals plain = measure(x, first_order);
    return plain.stationarity < refined.stationarity ? plain : measure(x, *newton);
}

}  // namespace proxlag
