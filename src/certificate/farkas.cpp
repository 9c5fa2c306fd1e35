#include "certificate/farkas.hpp"

#include <array>

#include "support/numeric.hpp"

namespace proxlag {
namespace {

/// Weights this far below the largest may be noise. A wrong guess only fails the test, so each is tried.
constexpr std::array noise_levels{0.0, 1e-14, 1e-12, 1e-10, 1e-8, 1e-6, 1e-4, 1e-2};

}  // namespace

FarkasTest::FarkasTest(AugmentedLagrangian& lagrangian)
    : lagrangian_(lagrangian), weights_(lagrangian.problem().constraint_count()) {}

bool FarkasTest::applies() const {
    const Problem& problem = lagrangian_.problem();
    return lagrangian_.structure.has_linear_rows && lagrangian_.evaluator.has_jacobian() &&
           problem.sets.empty() && problem.nonsmooth.empty();
}

bool FarkasTest::passes(ConstVectorRef x, ConstVectorRef weights, ConstVectorRef row_scales, double fraction,
                        double tolerance) {
    const Problem& problem = lagrangian_.problem();
    lagrangian_.value(x);
    const auto sizes = weights.cwiseQuotient(row_scales).array().abs();
    const auto has_side =
        (weights.array() > 0).select(problem.constraint_upper, problem.constraint_lower).array().isFinite();
    const double largest = max_norm(sizes.matrix());
    Index tried = 0;
    return std::ranges::any_of(noise_levels, [&](double level) {
        weights_ = (sizes > level * largest && has_side).select(weights, 0);
        const Index kept = (weights_.array() != 0).count();
        return std::exchange(tried, kept) != kept && is_proof(x, fraction, tolerance);
    });
}

bool FarkasTest::is_proof(ConstVectorRef x, double fraction, double tolerance) const {
    const Problem& problem = lagrangian_.problem();
    const NonsmoothSum& g = lagrangian_.nonsmooth();
    const SparseMatrix& jacobian = lagrangian_.evaluator.jacobian();
    double least = 0;
    for (Index j = 0; j < x.size(); ++j) {
        double slope = 0;
        double terms = 0;
        for (SparseMatrix::InnerIterator entry(jacobian, j); entry; ++entry) {
            slope += entry.value() * weights_[entry.index()];
            terms += std::abs(entry.value() * weights_[entry.index()]);
        }
        const double room = slope > 0 ? x[j] - g.lower()[j] : g.upper()[j] - x[j];
        const bool vanishes = std::abs(slope) <= fraction * terms;
        if (!vanishes && room == infinity) return false;
        least -= std::abs(slope) * (vanishes ? std::min(room, std::abs(x[j])) : room) +
                 relative_round_off * terms * std::abs(x[j]);
    }
    for (Index i = 0; i < weights_.size(); ++i) {
        if (weights_[i] == 0) continue;
        const double side = weights_[i] > 0 ? problem.constraint_upper[i] : problem.constraint_lower[i];
        least +=
            weights_[i] * (lagrangian_.evaluator.constraints()[i] - side) - tolerance * std::abs(weights_[i]);
    }
    return least > 0;
}

}  // namespace proxlag
