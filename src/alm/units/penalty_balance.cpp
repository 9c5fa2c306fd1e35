#include "alm/units/penalty_balance.hpp"

#include <random>

#include "support/numeric.hpp"

namespace proxlag {

struct PenaltyBalance::Parameters {
    /// The relative move of a difference of gradients.
    static constexpr double difference_step = 1e-6;
    /// A flat objective counts as so curved that its slope changes by this fraction over the size of x.
    static constexpr double least_bend = 0.1;
    /// Beyond this factor from 1, a penalty says more of the point than of the problem.
    static constexpr double largest_factor = 1e8;
};

PenaltyBalance::PenaltyBalance(AugmentedLagrangian& lagrangian) : lagrangian_(lagrangian) {
    for (Vector* vector : {&gradient_, &probe_, &change_})
        vector->resize(lagrangian.problem().variable_count());
}

// Along random signs, v'Hv / v'v estimates the mean of the diagonal: Hutchinson, Commun. Statist. Simula. 18
// (1989).
double PenaltyBalance::mean_curvature(const Iterate& iterate) {
    const NonsmoothSum& g = lagrangian_.nonsmooth();
    const Vector& x = iterate.x;
    const double size = std::max(1.0, max_norm(x));
    lagrangian_.lagrangian_gradient(x, iterate.multipliers, gradient_);
    const double slope = lagrangian_.weight() * lagrangian_.evaluator.gradient().norm() / std::sqrt(x.size());
    std::minstd_rand random;  // NOLINT(cert-msc32-c, cert-msc51-cpp): any fixed sequence will do.
    for (Index j = 0; j < x.size(); ++j) {
        const double move = (random() % 2 == 0 ? size : -size) * Parameters::difference_step;
        probe_[j] = clip(x[j] + move, g.lower()[j], g.upper()[j]);
    }
    double curvature = 0;
    if (std::isfinite(lagrangian_.value(probe_))) {
        lagrangian_.lagrangian_gradient(probe_, iterate.multipliers, change_);
        curvature = std::abs((change_ - gradient_).dot(probe_ - x)) / (probe_ - x).squaredNorm();
    }
    return std::max(Parameters::least_bend * slope / size, std::isfinite(curvature) ? curvature : 0);
}

void PenaltyBalance::apply(Iterate& iterate) {
    if (iterate.penalties.size() == 0 || iterate.x.size() == 0) return;
    const double curvature = mean_curvature(iterate);
    for (Index i = 0; i < iterate.penalties.size(); ++i) {
        const double squared_length = iterate.scaling.squared_lengths[i] * square(iterate.scaling.rows[i]);
        const double balanced = (std::isnormal(curvature) ? curvature : 1) / std::max(1.0, squared_length);
        iterate.penalties[i] *= clip(balanced, 1 / Parameters::largest_factor, Parameters::largest_factor);
    }
    level_within_sets(lagrangian_.problem(), iterate.penalties);
}

}  // namespace proxlag
