#include "certificate/incumbent.hpp"

namespace proxlag {

void Incumbent::restart(ConstVectorRef users_start) {
    x_ = users_start;
    for (Vector* vector : {&bound_multipliers_, &scaled_x_}) vector->resize(x_.size());
    multipliers_.setZero(lagrangian_.problem().constraint_count());
    for (Vector* vector : {&row_violations_, &weighted_multipliers_}) vector->resize(multipliers_.size());
    standing_ = {};
    residuals_ = {};
    is_certified_ = false;
}

void Incumbent::keep(ConstVectorRef x, ConstVectorRef multipliers, const Standing& standing) {
    x_ = x.cwiseProduct(lagrangian_.evaluator.units());
    multipliers_ = multipliers / lagrangian_.weight();
    standing_ = standing;
    residuals_ = {.violation = standing.violation};
    is_certified_ = false;
}

void Incumbent::keep_certified(ConstVectorRef x, const Residuals& residuals, const Standing& standing) {
    if (standing.grade == Grade::locally_infeasible) row_violations_ = lagrangian_.row_violations(x);
    bound_multipliers_.setZero();
    if (residuals.stationarity < infinity) {
        certificate_.bound_multipliers(x, bound_multipliers_);
        bound_multipliers_.array() /= lagrangian_.weight() * lagrangian_.evaluator.units().array();
    }
    keep(x, certificate_.multipliers(), standing);
    residuals_ = residuals;
    is_certified_ = true;
}

void Incumbent::certify() {
    if (is_certified_ || standing_.objective == infinity) return;
    // Both are powers of two, so the way there and back is exact.
    scaled_x_ = x_.cwiseQuotient(lagrangian_.evaluator.units());
    weighted_multipliers_ = multipliers_ * lagrangian_.weight();
    keep_certified(scaled_x_, certificate_.measure(scaled_x_, weighted_multipliers_), standing_);
}

void Incumbent::copy_to(Result& result) const {
    result.x = x_;
    result.multipliers = multipliers_;
    result.objective = standing_.objective;
    result.residuals = residuals_;
    result.lower_bound_multipliers.setZero(x_.size());
    result.upper_bound_multipliers.setZero(x_.size());
    if (!is_certified_) return;
    result.lower_bound_multipliers = (-bound_multipliers_).cwiseMax(0);
    result.upper_bound_multipliers = bound_multipliers_.cwiseMax(0);
}

}  // namespace proxlag
