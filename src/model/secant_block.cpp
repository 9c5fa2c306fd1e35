#include "model/secant_block.hpp"

#include "support/numeric.hpp"

namespace proxlag::model {

struct SecantBlock::Parameters {
    /// The steps that are kept: so many beyond one for each column, as far as the numbers allow.
    static constexpr Index spare_steps = 3, least_steps = 2, most_numbers = 4000000;
    /// A shorter relative step shows mostly the errors of the Jacobians.
    static constexpr double least_step = 1e-6;
    /// An update is skipped if its denominator is a smaller fraction of its terms.
    static constexpr double least_denominator = 1e-3;
};

SecantBlock::SecantBlock(const Sparsity& pattern, Index columns)
    : pattern_(pattern),
      first_point_(columns),
      last_point_(columns),
      last_entries_(pattern.size()),
      miss_(columns) {
    const Index memory = std::clamp(Parameters::most_numbers / (pattern.size() + 1), Parameters::least_steps,
                                    columns + Parameters::spare_steps);
    steps_.resize(columns, memory);
    changes_.resize(pattern.size(), memory);
}

void SecantBlock::observe(ConstVectorRef u, ConstVectorRef entries) {
    if (!all_finite(entries)) return;
    if (steps_taken_ >= 0) {
        // A large value may be an offset.
        const auto sizes = u.array().abs().min(max_norm(u - first_point_));
        if (((u - last_point_).array().abs() <= Parameters::least_step * sizes).all()) return;
        steps_.col(steps_taken_ % steps_.cols()) = u - last_point_;
        changes_.col(steps_taken_ % steps_.cols()) = entries - last_entries_;
    }
    if (++steps_taken_ == 0) first_point_ = u;
    last_point_ = u;
    last_entries_ = entries;
}

void SecantBlock::estimate(ConstVectorRef weights, Matrix& hessian) {
    hessian.setZero();
    if (weights.isZero(0)) return;
    for (Index number = std::max<Index>(0, steps_taken_ - steps_.cols()); number < steps_taken_; ++number) {
        const auto step = steps_.col(number % steps_.cols());
        const auto change = changes_.col(number % steps_.cols());
        miss_.noalias() = -hessian.lazyProduct(step);
        for (Index k = 0; k < pattern_.size(); ++k)
            miss_[pattern_.columns[k]] += weights[pattern_.rows[k]] * change[k];
        const double denominator = miss_.dot(step);
        if (!(std::abs(denominator) > Parameters::least_denominator * miss_.cwiseAbs().dot(step.cwiseAbs())))
            continue;
        for (Index j = 0; j < miss_.size(); ++j) hessian.col(j) += miss_[j] / denominator * miss_;
    }
}

}  // namespace proxlag::model
