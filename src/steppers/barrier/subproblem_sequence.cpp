#include "steppers/barrier/subproblem_sequence.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct SubproblemSequence::Parameters {
    /// A smaller one would be lost in the rounding of the distances.
    static constexpr double least_mu = 1e-13;
    static constexpr double centring_exponent = 3, least_centring = 1e-6;
    /// Off the central path, a cone's s and z are aligned only to the root of mu.
    static constexpr double least_cone_centring = 0.02;
    /// A regularised predictor is short, and so promises more than the path can give.
    static constexpr double least_nonconvex_centring = 0.1;
    /// Steps stay adaptive while the error is below this fraction of the largest recent one.
    static constexpr double progress = 0.9999;
    /// The mu that is then held, as a fraction of the mean product.
    static constexpr double held_fraction = 0.8;
    /// A subproblem is solved when its error is below this times mu.
    static constexpr double tolerance = 10;
    /// The estimates are renewed earlier, once its error is below this times r.
    static constexpr double solved_beside_r = 0.1;
    /// mu then falls by this factor or to this power, whichever leaves less.
    static constexpr double mu_factor = 0.2, mu_power = 1.5;

    /// sigma rises by this factor if, after a step at least this long, the violation has not fallen by it.
    static constexpr double penalty_growth = 10, telling_step = 0.5, largest_penalty = 1e16;
    /// But not for an r that is below this, or this far below the mean product: it costs the factor accuracy.
    static constexpr double negligible_violation = 1e-10, negligible_beside_products = 1e-3;
    /// Near the end of the path, an r above this in the user's units is never negligible.
    static constexpr double users_violation = 1e-7, last_products = 1e-6;
    /// The least product of sigma and the mean product, in follow_products().
    static constexpr double penalty_times_products = 1e7;

    /// Without pivoting, a delta from the first value up to the second times sigma can be due to round-off.
    static constexpr double least_suspect_delta = 1e-8, suspect_delta_per_penalty = 1e-10;
    /// sigma then falls by this factor, if r is a thousandth of the error or of the usual tolerance.
    static constexpr double penalty_relief = 100, harmless_fraction = 1e-3, usual_tolerance = 1e-6;
    /// Curved rows need more, since their penalty is what makes the subproblem convex.
    static constexpr double least_relieved_linear = 1e5, least_relieved_curved = 1e8;
};

void SubproblemSequence::start() {
    recent_errors_.fill(infinity);
    steps_ = 0;
    last_violation_ = infinity;
    is_adaptive_ = iterate_.subproblem.bound_count > 0 && !iterate_.subproblem.is_cautious;
    is_prescribed_ = false;
    is_exact_ = iterate_.subproblem.penalty >= Parameters::largest_penalty;
}

void SubproblemSequence::prescribe(double mu, double step_length) {
    is_prescribed_ = true;
    is_adaptive_ = false;
    update_estimates(step_length);
    iterate_.subproblem.mu = mu;
}

void SubproblemSequence::hold() {
    is_adaptive_ = false;
    last_violation_ = iterate_.residuals.primal;
}

void SubproblemSequence::follow_products() {
    double& penalty = iterate_.subproblem.penalty;
    if (!is_adaptive_) return;
    penalty = std::max(penalty, std::min(Parameters::largest_penalty, Parameters::penalty_times_products /
                                                                          iterate_.residuals.mean_product));
}

bool SubproblemSequence::advance(double step_length) {
    if (is_prescribed_) return false;
    double& mu = iterate_.subproblem.mu;
    const double error = iterate_.residuals.worst();
    const bool is_new = is_adaptive_ || this->error() <= Parameters::tolerance * mu;
    const bool lags = !is_new && this->error() <= Parameters::solved_beside_r * max_norm(iterate_.point.r);
    if (is_new || lags) update_estimates(step_length);
    if (is_adaptive_) {
        is_adaptive_ = iterate_.subproblem.is_convex_quadratic() ||
                       error < Parameters::progress * std::ranges::max(recent_errors_);
        if (!is_adaptive_)
            mu = std::max(Parameters::least_mu, Parameters::held_fraction * iterate_.residuals.mean_product);
    } else if (is_new) {
        is_adaptive_ = iterate_.subproblem.bound_count > 0;
        recent_errors_.fill(error);
        mu = std::max(Parameters::least_mu,
                      std::min(Parameters::mu_factor * mu, std::pow(mu, Parameters::mu_power)));
    }
    recent_errors_[steps_++ % recent_errors_.size()] = error;
    return is_new || lags;
}

double SubproblemSequence::error() const {
    const BarrierSubproblem& subproblem = iterate_.subproblem;
    const BarrierResiduals& residuals = iterate_.residuals;
    const double primal = max_norm(iterate_.point.gaps -
                                   (iterate_.multipliers.rows - subproblem.estimates) / subproblem.penalty);
    const double products = (residuals.largest_product - subproblem.mu) / residuals.scale;
    return std::max({primal, residuals.dual, products});
}

bool SubproblemSequence::needs_larger_penalty() const {
    const BarrierSubproblem& subproblem = iterate_.subproblem;
    const double products = iterate_.residuals.mean_product;
    const auto r = (iterate_.multipliers.rows - subproblem.estimates) / subproblem.penalty;
    const double left = max_norm(r);
    if (left <= last_violation_ / Parameters::penalty_growth) return false;
    if (left > std::max(Parameters::negligible_violation, Parameters::negligible_beside_products * products))
        return true;
    const auto scales = subproblem.row_scales.head(subproblem.own_rows()).array();
    return products < Parameters::last_products &&
           (scales > 0 && r.head(scales.size()).array().abs() > Parameters::users_violation * scales).any();
}

void SubproblemSequence::update_estimates(double step_length) {
    BarrierSubproblem& subproblem = iterate_.subproblem;
    if (step_length > Parameters::telling_step && needs_larger_penalty())
        subproblem.penalty =
            std::min(Parameters::penalty_growth * subproblem.penalty, Parameters::largest_penalty);
    last_violation_ = iterate_.residuals.primal;
    subproblem.estimates = iterate_.multipliers.rows;
    iterate_.point.r.setZero();
}

bool SubproblemSequence::relieve_factorisation(double delta, double multiplier_change) {
    double& penalty = iterate_.subproblem.penalty;
    const bool is_suspect =
        delta > Parameters::least_suspect_delta && delta < Parameters::suspect_delta_per_penalty * penalty;
    const double least = iterate_.subproblem.has_linear_rows() ? Parameters::least_relieved_linear
                                                               : Parameters::least_relieved_curved;
    const double harmless =
        Parameters::harmless_fraction * std::max(iterate_.residuals.worst(), Parameters::usual_tolerance);
    if (is_exact_ || !is_suspect || penalty <= least || multiplier_change / penalty >= harmless) return false;
    penalty /= Parameters::penalty_relief;
    update_estimates(0);
    return true;
}

void SubproblemSequence::set_mu_by(const BarrierStep& predictor) {
    const double mean = iterate_.residuals.mean_product;
    const double centring =
        std::pow(or_infinite(iterate_.mean_product_after(predictor) / mean), Parameters::centring_exponent);
    BarrierSubproblem& subproblem = iterate_.subproblem;
    const bool is_regularised = subproblem.is_cautious && subproblem.lagrangian().last_step_was_nonconvex();
    const double least = is_regularised             ? Parameters::least_nonconvex_centring
                         : subproblem.cone_rows > 0 ? Parameters::least_cone_centring
                                                    : Parameters::least_centring;
    subproblem.mu = std::max(Parameters::least_mu, clip(centring, least, 1) * mean);
}

}  // namespace proxlag
