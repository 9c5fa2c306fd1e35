#include "steppers/barrier/filter.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct Filter::Parameters {
    /// The infeasibility counts as small below the first one over this, and may not pass it times this.
    static constexpr double infeasibility_range = 1e4;
    /// The least gains that count, as fractions of the infeasibility.
    static constexpr double infeasibility_margin = 1e-5, merit_margin = 1e-8;
    static constexpr double armijo = 1e-8;
    /// A step promises descent if its length times the slope to the one power exceeds theta to the other.
    static constexpr double slope_exponent = 2.3, infeasibility_exponent = 1.1;
    /// The shortest step tried, as a fraction of the shortest that a linear model would accept.
    static constexpr double shortest_fraction = 0.05;
    static constexpr double merit_rounding = 10 * epsilon;
};

void Filter::start(double infeasibility, std::size_t capacity) {
    entries_.clear();
    entries_.reserve(capacity);
    small_infeasibility_ = std::max(1.0, infeasibility) / Parameters::infeasibility_range;
    largest_infeasibility_ = std::max(1.0, infeasibility) * Parameters::infeasibility_range;
}

double Filter::begin_search(const Values& present, double slope) {
    present_ = present;
    slope_ = slope;
    double shortest = Parameters::infeasibility_margin;
    if (slope < 0) shortest = std::min(shortest, Parameters::merit_margin * present.infeasibility / -slope);
    return Parameters::shortest_fraction * shortest;
}

bool Filter::accepts(const Values& trial, double step_length) {
    const auto dominates = [&trial](const Values& entry) {
        return trial.infeasibility >= entry.infeasibility && trial.merit >= entry.merit;
    };
    if (!(trial.infeasibility < largest_infeasibility_) || !std::isfinite(trial.merit) ||
        std::ranges::any_of(entries_, dominates))
        return false;

    const double theta = present_.infeasibility;
    const double rounding = Parameters::merit_rounding * std::abs(present_.merit);
    const bool promises_descent = slope_ < 0 && step_length * std::pow(-slope_, Parameters::slope_exponent) >
                                                    std::pow(theta, Parameters::infeasibility_exponent);
    const bool descends =
        trial.merit <= present_.merit + Parameters::armijo * step_length * slope_ + rounding;
    if (promises_descent && (descends || theta <= small_infeasibility_)) return descends;

    const Values corner{(1 - Parameters::infeasibility_margin) * theta,
                        present_.merit - Parameters::merit_margin * theta + rounding};
    if (dominates(corner)) return false;
    entries_.push_back(corner);
    return true;
}

}  // namespace proxlag
