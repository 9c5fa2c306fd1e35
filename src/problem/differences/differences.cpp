#include "problem/differences/differences.hpp"

#include <algorithm>
#include <utility>

#include "support/numeric.hpp"

namespace proxlag {

struct Differences::Parameters {
    /// The root of the rounding error, which balances it against the error of truncation.
    static constexpr double forward_step = 1.5e-8;
    /// A smaller relative change of a value has too few digits.
    static constexpr double least_change = 1e-11;
    /// A column that is zero over so much of its length is taken to be so.
    static constexpr double long_step = 0.01;
    /// A large variable may be an offset if it has moved by less of itself. A huge one is tested at once.
    static constexpr double least_travel = 1e-4, huge_size = 1e4;
};

Differences::Differences(Stencil::Function function, const Sparsity& pattern, Index rows, Index columns)
    : stencil_(std::move(function), pattern, rows, columns),
      origin_(columns),
      typical_(columns),
      lengths_(columns),
      is_idle_(columns) {}

void Differences::restart() {
    has_origin_ = is_central_ = is_current_ = is_doubtful_ = is_at_noise_floor_ = false;
    central_.restart();
}

bool Differences::refine(bool has_stalled) {
    if (is_central_ && !central_.forgets_distant_noise())
        return has_stalled && is_rough() && !std::exchange(is_at_noise_floor_, true);
    is_central_ = true;
    is_current_ = is_doubtful_ = false;
    return true;
}

double Differences::length(Index j) const { return std::max(typical_[j], std::abs(stencil_.x[j])); }

const Vector& Differences::measure(ConstVectorRef x, ConstVectorRef values) {
    if (is_current_ && same_bits(x, stencil_.x) && same_bits(values, stencil_.values)) return stencil_.slopes;
    is_current_ = is_doubtful_ = false;
    stencil_.x = x;
    stencil_.values = values;
    for (Vector* vector : {&stencil_.slopes, &stencil_.curvatures, &stencil_.changes, &stencil_.moves_made})
        vector->setZero();
    if (!has_origin_) {
        origin_ = x;
        typical_ = (x.array() == 0).select(1, x.array().abs().min(1));
        std::fill(is_idle_.begin(), is_idle_.end(), false);
    }
    if (!all_finite(values)) return stencil_.slopes.setConstant(not_a_number);
    for (Index j = 0; j < x.size(); ++j) lengths_[j] = length(j);
    if (absolute_steps.size() + relative_steps.size() > 0) {
        measure_with_given_steps();
    } else if (is_central_ || !measure_forward()) {
        is_central_ = true;
        for (Index j = 0; j < x.size(); ++j) lengths_[j] = length(j);
        central_.measure(lengths_);
        // The noise may have been measured where the function was steeper.
        is_doubtful_ = false;
        for (Index j = 0; j < x.size() && !is_doubtful_; ++j) is_doubtful_ = !is_idle_[j] && reads_zero(j);
    }
    has_origin_ = is_current_ = true;
    return stencil_.slopes;
}

void Differences::measure_with_given_steps() {
    const auto x = stencil_.x.array();
    lengths_ = (x == 0).select(1, x.abs());
    if (absolute_steps.size() > 0) {
        stencil_.steps = absolute_steps.cwiseAbs();
    } else {
        stencil_.steps = relative_steps.cwiseAbs().cwiseProduct(lengths_);
    }
    for (const Stencil::Group& group : stencil_.groups) stencil_.central(group);
    is_central_ = true;
    central_.bound_errors();
}

bool Differences::reads_zero(Index j) const {
    return stencil_.moves_made[j] > 0 &&
           std::ranges::all_of(stencil_.entries(j), [&](Index k) { return stencil_.changes[k] == 0; });
}

bool Differences::is_too_short(Index j) const {
    return length(j) < 1 && std::ranges::all_of(stencil_.entries(j), [&](Index k) {
               return stencil_.changes[k] <=
                      Parameters::least_change * std::abs(stencil_.values[stencil_.row(k)]);
           });
}

void Differences::find_idle_columns() {
    for (const Stencil::Group& group : stencil_.groups) {
        // A small start need not be a sign of a small variable.
        for (const Index j : group) {
            stencil_.steps[j] = is_too_short(j) ? Parameters::forward_step : 0;
            if (stencil_.steps[j] > 0) typical_[j] = 1;
        }
        stencil_.forward(group);
        for (const Index j : group) stencil_.steps[j] = reads_zero(j) ? Parameters::long_step * length(j) : 0;
        stencil_.forward(group);
        for (const Index j : group) {
            if (stencil_.steps[j] == 0) continue;
            is_idle_[j] = reads_zero(j);
            for (const Index k : stencil_.entries(j)) stencil_.slopes[k] = stencil_.changes[k] = 0;
        }
    }
}

bool Differences::measure_forward() {
    const Vector& lengths = central_.without_offsets(lengths_, Parameters::huge_size);
    stencil_.steps = Parameters::forward_step * lengths;
    for (const Stencil::Group& group : stencil_.groups) stencil_.forward(group);
    if (!has_origin_) find_idle_columns();
    for (Index j = 0; j < lengths_.size(); ++j) {
        const double size = std::abs(stencil_.x[j]);
        const bool may_be_offset = size > CentralDifferences::possible_offset && !stencil_.is_fixed(j) &&
                                   !central_.has_tested_offset(j) &&
                                   std::abs(stencil_.x[j] - origin_[j]) < Parameters::least_travel * size;
        is_idle_[j] = is_idle_[j] && reads_zero(j);
        is_doubtful_ = is_doubtful_ || (!is_idle_[j] && (may_be_offset || reads_zero(j)));
    }
    central_.bound_errors();
    const bool is_blind = !has_origin_ && stencil_.slopes.isZero(0);
    return all_finite(stencil_.slopes) && !is_blind;
}

void Differences::add_errors(ConstVectorRef weights, ErrorSources sources, VectorRef out) const {
    for (Index j = 0; j < out.size(); ++j) {
        double error = 0;
        double jump = 0;
        double curvature = 0;
        double noise = 0;
        for (const Index k : stencil_.entries(j)) {
            const double weight = weights[stencil_.row(k)];
            error += std::abs(weight) * central_.errors[k];
            jump += weight * central_.jumps[k];
            curvature += weight * stencil_.curvatures[k];
            noise += std::abs(weight) * central_.noise[stencil_.row(k)];
        }
        // A smaller slope promises a gain that the noise would hide.
        if (is_at_noise_floor_ && curvature > 0) error += std::sqrt(2 * noise * curvature);
        // A kink that bends downwards is no minimum.
        out[j] += std::max(0.0, jump / 2) + (sources == ErrorSources::all ? error : 0);
    }
}

}  // namespace proxlag
