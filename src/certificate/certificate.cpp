#include "certificate/certificate.hpp"

#include "support/numeric.hpp"

namespace proxlag {

Certificate::Certificate(AugmentedLagrangian& lagrangian, const double& tolerance)
    : lagrangian_(lagrangian), tolerance_(tolerance) {
    for (Vector* vector : {&multipliers_, &gaps_, &scratch_}) {
        vector->setZero(lagrangian.problem().constraint_count());
    }
    for (Vector* vector : {&gradient_, &residual_, &charged_})
        vector->setZero(lagrangian.problem().variable_count());
}

namespace {

struct Admitted {
    double multiplier, gap;
};

Admitted admitted(double multiplier, double row, double lower, double upper) {
    const double bound = multiplier > 0 ? upper : lower;
    return std::isinf(bound) ? Admitted{0, 0} : Admitted{multiplier, row - bound};
}

}  // namespace

void Certificate::admit_on_branch(const BoxUnion& set, Index first, ConstVectorRef multipliers) {
    const auto c = lagrangian_.evaluator.constraints().segment(first, set.lower.rows());
    const auto distance = [&](Index box) { return max_norm(c - set.projection_on(box, c)); };
    double nearest = infinity;
    for (Index box = 0; box < set.lower.cols(); ++box) nearest = std::min(nearest, distance(box));
    double least_error = infinity;
    for (Index box = 0; box < set.lower.cols(); ++box) {
        if (distance(box) > std::max(nearest, branch_distance_.value_or(0))) continue;
        const auto of_row = [&](Index k) {
            return admitted(multipliers[first + k], c[k], set.lower(k, box), set.upper(k, box));
        };
        double error = 0;
        for (Index k = 0; k < c.size(); ++k) {
            const auto [multiplier, gap] = of_row(k);
            error += std::abs(multipliers[first + k] - multiplier) + std::abs(multiplier * gap);
        }
        if (error >= least_error) continue;
        least_error = error;
        for (Index k = 0; k < c.size(); ++k) {
            multipliers_[first + k] = of_row(k).multiplier;
            gaps_[first + k] = of_row(k).gap;
        }
    }
}

// Multipliers in the polar cone are normal at s if y's = 0. That needs no sum of y and s, whose sizes can be
// too far apart for one.
void Certificate::admit_to_cone(Set& cone, Index first, ConstVectorRef multipliers) {
    const Index size = multipliers.size();
    const auto c = lagrangian_.evaluator.constraints().segment(first, size);
    auto y = multipliers_.segment(first, size);
    auto s = scratch_.segment(first, size);
    cone.project(multipliers, s);
    y = multipliers - s;
    cone.project(c, s);
    gaps_.segment(first, size) = c - s + (y.isZero(0) ? 0 : y.dot(s) / y.squaredNorm()) * y;
}

void Certificate::admit(ConstVectorRef multipliers) {
    const Problem& problem = lagrangian_.problem();
    const Vector& c = lagrangian_.evaluator.constraints();
    for (Index i = 0; i < c.size(); ++i) {
        const auto [multiplier, gap] =
            admitted(multipliers[i], c[i], problem.constraint_lower[i], problem.constraint_upper[i]);
        multipliers_[i] = multiplier;
        gaps_[i] = gap;
    }
    // z minus its projection is normal to any set there. A z built from a normal gives that normal back.
    for (const auto& [set, first, size] : problem.sets) {
        if (const BoxUnion* const boxes = branch_distance_ ? set->box_union() : nullptr) {
            admit_on_branch(*boxes, first, multipliers);
            continue;
        }
        if (set->is_semidefinite_cone()) {
            admit_to_cone(*set, first, multipliers.segment(first, size));
            continue;
        }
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
double Certificate::stationarity(double largest_slope) {
    Evaluator& evaluator = lagrangian_.evaluator;
    const double weight = lagrangian_.weight();
    const Vector& slopes = evaluator.gradient();
    double worst = 0;
    for (Index j = 0; j < residual_.size(); ++j) {
        const double unit = evaluator.units()[j];
        if (residual_[j] <= unit * weight * worst || (has_charged_ && charged_[j] > 0)) continue;
        double terms = weight * std::abs(slopes[j]);
        // An entry that passes as it is is not worth forming a Jacobian for.
        const bool passes = residual_[j] <= unit * weight * tolerance_;
        if (evaluator.has_current_jacobian() || (evaluator.has_jacobian() && !passes)) {
            for (SparseMatrix::InnerIterator entry(evaluator.jacobian(), j); entry; ++entry) {
                terms = std::max(terms, std::abs(entry.value() * multipliers_[entry.index()]));
            }
        }
        worst = worse(worst, residual_[j] / clip(terms, unit * weight, unit * largest_slope));
    }
    return worst;
}

void Certificate::discount_errors() {
    const double weight = lagrangian_.weight();
    const Vector* const errors = lagrangian_.accuracy.gradient_errors(weight, multipliers_);
    discounted_error_ = 0;
    for (Index j = 0; errors != nullptr && j < residual_.size(); ++j) {
        const double excused = std::min(residual_[j], (*errors)[j]);
        discounted_error_ =
            std::max(discounted_error_, excused / (weight * lagrangian_.evaluator.units()[j]));
        residual_[j] -= excused;
    }
}

double Certificate::charge_to_bounds(ConstVectorRef x, double largest_slope) {
    const NonsmoothSum& g = lagrangian_.nonsmooth();
    double largest = 0;
    for (Index j = 0; j < x.size(); ++j) {
        const double distance = gradient_[j] > 0 ? x[j] - g.lower()[j] : g.upper()[j] - x[j];
        const double product = residual_[j] * distance;
        const bool is_charged = !g.covers(j) && product <= tolerance_ * largest_slope &&
                                distance * lagrangian_.evaluator.units()[j] < 1;
        charged_[j] = is_charged ? residual_[j] : 0;
        if (is_charged) largest = std::max(largest, product);
    }
    return largest;
}

void Certificate::bound_multipliers(ConstVectorRef x, VectorRef out) const {
    lagrangian_.nonsmooth().bound_multipliers(x, gradient_, out);
    if (has_charged_) out = (charged_.array() > 0).select(-gradient_, out);
}

Residuals Certificate::measure(ConstVectorRef x, ConstVectorRef multipliers,
                               const Vector* bound_multipliers) {
    Evaluator& evaluator = lagrangian_.evaluator;
    const Problem& problem = lagrangian_.problem();
    const double weight = lagrangian_.weight();
    Residuals residuals;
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
    discount_errors();
    if (round_off != nullptr) residual_ = (residual_.array() <= round_off->array()).select(0, residual_);
    const double largest_slope =
        weight * std::max(1.0, max_norm(evaluator.gradient().cwiseQuotient(evaluator.units())));
    has_charged_ = admits_interior;
    if (has_charged_) largest_product = std::max(largest_product, charge_to_bounds(x, largest_slope));
    const double owed = multipliers_.cwiseAbs().dot(lagrangian_.row_violations(x).cwiseAbs()) +
                        lagrangian_.nonsmooth().last_prox().gap;
    residuals.stationarity = or_infinite(stationarity(largest_slope));
    residuals.complementarity = or_infinite(largest_product / largest_slope);
    residuals.objective_error = or_infinite(owed / (weight * std::max(1.0, std::abs(objective))));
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
