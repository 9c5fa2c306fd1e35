#include "certificate/farkas.hpp"

#include <array>

#include "support/numeric.hpp"

namespace proxlag {
namespace {

/// Weights this far below the largest may be noise. A wrong guess only fails the test, so each is tried.
constexpr std::array noise_levels{0.0, 1e-14, 1e-12, 1e-10, 1e-8, 1e-6, 1e-4, 1e-2};
constexpr int most_sweeps = 1000;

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

bool FarkasTest::passes_once_balanced(ConstVectorRef x, ConstVectorRef weights, double fraction) {
    lagrangian_.value(x);
    weights_ = weights;
    for (int sweep = 0; sweep < most_sweeps; ++sweep) {
        if (!balance(fraction)) return is_proof(x, fraction, 0);
    }
    return false;
}

bool FarkasTest::balance(double fraction) {
    const NonsmoothSum& g = lagrangian_.nonsmooth();
    const SparseMatrix& jacobian = lagrangian_.evaluator.jacobian();
    bool has_changed = false;
    for (Index j = 0; j < jacobian.cols(); ++j) {
        double rising = 0;
        double falling = 0;
        for (SparseMatrix::InnerIterator entry(jacobian, j); entry; ++entry) {
            const double term = entry.value() * weights_[entry.index()];
            (term > 0 ? rising : falling) += std::abs(term);
        }
        const double excess = rising - falling;
        if (std::abs(excess) <= fraction * (rising + falling) ||
            std::isfinite(excess > 0 ? g.lower()[j] : g.upper()[j]))
            continue;
        for (SparseMatrix::InnerIterator entry(jacobian, j); entry; ++entry) {
            if ((entry.value() * weights_[entry.index()] > 0) == (excess > 0))
                weights_[entry.index()] *= std::min(rising, falling) / std::max(rising, falling);
        }
        has_changed = true;
    }
    lagrangian_.evaluator.budget.check();
    return has_changed;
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
