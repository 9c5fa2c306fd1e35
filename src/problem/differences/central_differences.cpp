#include "problem/differences/central_differences.hpp"

#include <algorithm>

#include "problem/differences/noise_level.hpp"
#include "support/numeric.hpp"

namespace proxlag {

struct CentralDifferences::Parameters {
    /// The cube root of the rounding error, and the most that noise can make of it. Both are times the
    /// length.
    static constexpr double step = 6e-6, longest_step = 0.1;
    /// The rounding of a value, beside its terms.
    static constexpr double rounding = 10 * epsilon;
    /// Noise that is so many times that is not the round-off of a long calculation.
    static constexpr double rough_noise = 1e3;
    /// The spacing of the noise's samples starts at a forward step, and grows while they are level.
    static constexpr double first_spacing = 1.5e-8, spacing_growth = 30, longest_spacing = 0.02;
    /// Noise that was measured further away, relative to the lengths, may be out of date.
    static constexpr double noise_radius = 0.01;
    /// A step grows by this factor at a time, and its signal by its cube at most, unless it has met a change
    /// that is not local.
    static constexpr double growth = 8, strong_signal = 1e5;
    /// A length is first shortened only by this factor or more, so that a well scaled problem pays nothing.
    static constexpr double least_shortening = 30;
    /// A step that was far too long tells little of the right one.
    static constexpr double most_shortening = 1e4;
    static constexpr int most_rounds = 5;
    /// A slope is right enough if a shorter step changes it by less than this fraction.
    static constexpr double slope_error = 1e-8;
    /// After a larger change it means nothing. So many shorter steps are tried, which x can still resolve.
    static constexpr double unsettled_change = 0.1;
    static constexpr int offset_rounds = 6;
    /// A kink changes the slope by this fraction of the row's largest, and by so many errors.
    static constexpr double least_jump = 1e-3, least_jump_in_errors = 1e3;
    /// What may be missing from the sum of the kinks' changes, if they are separate.
    static constexpr double separation_error = 0.02;
};

CentralDifferences::CentralDifferences(Stencil& stencil)
    : stencil_(stencil), samples_(stencil.values.size(), noise_samples) {
    for (Vector* vector : {&lengths_, &offset_factors_, &noise_factors_, &noise_point_, &moves_})
        vector->resize(stencil.x.size());
    for (Vector* vector : {&noise, &sizes_, &largest_slopes_}) vector->resize(stencil.values.size());
    for (Vector* vector : {&errors, &jumps, &kept_slopes_, &kept_curvatures_, &entry_steps_})
        vector->setZero(stencil.slopes.size());
    restart();
}

void CentralDifferences::restart() {
    for (Vector* vector : {&noise, &largest_slopes_, &offset_factors_}) vector->setZero();
    noise_factors_.setOnes();
    has_noise_ = has_met_kink_ = false;
}

bool CentralDifferences::forgets_distant_noise() {
    if (!has_noise_) return false;
    has_noise_ = max_norm((stencil_.x - noise_point_).cwiseQuotient(lengths_)) <= Parameters::noise_radius;
    return !has_noise_;
}

void CentralDifferences::measure_noise() {
    noise.setConstant(not_a_number);
    samples_.col(0).setZero();
    for (double spacing = Parameters::first_spacing; spacing < Parameters::longest_spacing && noise.hasNaN();
         spacing *= Parameters::spacing_growth) {
        for (int k = 1; k < noise_samples; ++k) {
            moves_ = spacing * lengths_;
            aim_noise_samples(stencil_.x, stencil_.lower, stencil_.upper, moves_);
            samples_.col(k) = stencil_.change(moves_ *= k);
        }
        for (Index i = 0; i < noise.size(); ++i) {
            NoiseSamples samples;
            std::ranges::copy(samples_.row(i), samples.begin());
            if (!std::isnan(noise[i]) || is_mostly_level(samples)) continue;
            noise[i] = std::max(noise_level(samples),
                                spacing > Parameters::first_spacing ? rounding_level(samples) : 0);
        }
        // Where most rows change, the others are constant here.
        if (2 * noise.array().isNaN().count() < noise.size()) break;
    }
    noise = noise.array().isNaN().select(0, noise);
    noise_point_ = stencil_.x;
    noise_factors_.setOnes();
    has_noise_ = true;
}

// An offset is subtracted exactly, or else its rounding is in the noise.
double CentralDifferences::size_of(Index j) const {
    return std::abs(stencil_.x[j]) * (offset_factors_[j] > 0 ? offset_factors_[j] : 1);
}

void CentralDifferences::measure_sizes() {
    sizes_ = stencil_.values.cwiseAbs();
    for (Index j = 0; j < lengths_.size(); ++j) {
        for (const Index k : stencil_.entries(j)) {
            const double term = std::abs(stencil_.slopes[k]) * size_of(j);
            if (std::isfinite(term)) sizes_[stencil_.row(k)] += term;
        }
    }
}

double CentralDifferences::noise_of(Index row) const {
    return std::max(noise[row], Parameters::rounding * sizes_[row]);
}

bool CentralDifferences::is_rough() const {
    return (noise.array() > Parameters::rough_noise * Parameters::rounding * sizes_.array()).any() ||
           has_met_kink_;
}

double CentralDifferences::signal(Index j) const {
    double strongest = 0;
    for (const Index k : stencil_.entries(j)) {
        if (stencil_.changes[k] != 0)
            strongest = worse(strongest, stencil_.changes[k] / noise_of(stencil_.row(k)));
    }
    return or_infinite(strongest) * Parameters::step * noise_factors_[j];
}

void CentralDifferences::keep(const Group& group) {
    for (const Index j : group) {
        for (const Index k : stencil_.entries(j)) {
            kept_slopes_[k] = stencil_.slopes[k];
            kept_curvatures_[k] = stencil_.curvatures[k];
        }
    }
}

void CentralDifferences::take_back(Index entry) {
    stencil_.slopes[entry] = kept_slopes_[entry];
    stencil_.curvatures[entry] = kept_curvatures_[entry];
}

void CentralDifferences::fit_steps_to_noise(const Group& group) {
    const auto step_of = [&](Index j) { return Parameters::step * noise_factors_[j] * lengths_[j]; };
    for (const Index j : group) stencil_.steps[j] = step_of(j);
    stencil_.central(group);
    // A column that was level may have come to life.
    bool is_outdated = false;
    for (const Index j : group) {
        if (noise_factors_[j] == 1 || signal(j) < Parameters::strong_signal) continue;
        noise_factors_[j] = 1;
        is_outdated = true;
    }
    if (is_outdated) return fit_steps_to_noise(group);
    while (std::ranges::any_of(group, [&](Index j) { return stencil_.steps[j] > 0; })) {
        keep(group);
        for (const Index j : group) {
            const bool grows = stencil_.steps[j] > 0 && !stencil_.is_fixed(j) && signal(j) < 1 &&
                               Parameters::growth * step_of(j) < Parameters::longest_step * lengths_[j];
            if (grows) noise_factors_[j] *= Parameters::growth;
            stencil_.steps[j] = grows ? step_of(j) : 0;
        }
        stencil_.central(group);
        for (const Index j : group) {
            if (stencil_.steps[j] == 0 || signal(j) < Parameters::strong_signal) continue;
            noise_factors_[j] /= Parameters::growth;
            for (const Index k : stencil_.entries(j)) take_back(k);
        }
    }
}

// A step that is far too long and one that is lost in rounding both give parabolas that change with the step.
void CentralDifferences::fit_length_to_offset(const Group& group, Index j) {
    // Returns how far that moves the parabolas, beside their size.
    const auto measure_with = [&](double factor) {
        keep(group);
        for (const Index other : group)
            stencil_.steps[other] = other == j ? Parameters::step * factor * lengths_[j] : 0;
        stencil_.central(group);
        const double step = stencil_.moves_made[j];
        double change = 0;
        double size = 0;
        for (const Index k : stencil_.entries(j)) {
            change = worse(change, std::abs(stencil_.slopes[k] - kept_slopes_[k]) +
                                       step * std::abs(stencil_.curvatures[k] - kept_curvatures_[k]));
            size = worse(size, std::abs(stencil_.slopes[k]) + step * std::abs(stencil_.curvatures[k]));
        }
        return or_infinite(change / size);
    };
    double factor = offset_factors_[j] = 1;
    double least_change = Parameters::unsettled_change;
    measure_with(factor);
    for (int round = 0; round < Parameters::offset_rounds && least_change > Parameters::slope_error;
         ++round) {
        const double change = measure_with(factor / Parameters::least_shortening);
        if (change < least_change) {
            least_change = change;
            offset_factors_[j] = factor;
        } else if (least_change < Parameters::unsettled_change) {
            break;
        }
        factor /= Parameters::least_shortening;
    }
}

// The move that changes the entry's row by the size of its terms, but at least |x|.
double CentralDifferences::natural_length(Index j, Index entry) const {
    // A root or a logarithm may be undefined a step away, even with no bound to say so.
    if (!std::isfinite(stencil_.slopes[entry])) return 0;
    const double size = sizes_[stencil_.row(entry)];
    const double length = std::fmin(size / std::abs(stencil_.slopes[entry]),
                                    std::sqrt(size / std::abs(stencil_.curvatures[entry])));
    return std::max(or_infinite(length), std::abs(stencil_.x[j]));
}

bool CentralDifferences::shorten_steps(const Group& group, bool is_first) {
    const auto is_too_long = [&](Index j, Index k) {
        return natural_length(j, k) * (is_first ? Parameters::least_shortening : 2) < lengths_[j];
    };
    bool has_shortened = false;
    for (const Index j : group) {
        double wanted = -1;
        for (const Index k : stencil_.entries(j)) {
            // Until the kinks are sought, a jump marks the entries that take the shorter step.
            jumps[k] = is_too_long(j, k) ? 1 : 0;
            if (jumps[k] != 0) wanted = std::max(wanted, natural_length(j, k));
        }
        if (wanted >= 0) lengths_[j] = std::max(wanted, lengths_[j] / Parameters::most_shortening);
        stencil_.steps[j] = wanted >= 0 ? Parameters::step * noise_factors_[j] * lengths_[j] : 0;
        has_shortened = has_shortened || wanted >= 0;
    }
    keep(group);
    stencil_.central(group);
    for (const Index j : group) {
        for (const Index k : stencil_.entries(j)) {
            if (std::exchange(jumps[k], 0) == 0) {
                take_back(k);
            } else {
                entry_steps_[k] = stencil_.moves_made[j];
            }
        }
    }
    return has_shortened;
}

void CentralDifferences::find_kinks(const Group& group) {
    const auto jump_before = [&](Index k) { return std::abs(kept_curvatures_[k]) * entry_steps_[k]; };
    const auto may_be_kink = [&](Index k) {
        return jump_before(k) > std::max(Parameters::least_jump * largest_slopes_[stencil_.row(k)],
                                         Parameters::least_jump_in_errors * errors[k]);
    };
    keep(group);
    for (const Index j : group) {
        const bool is_suspect =
            stencil_.is_two_sided[j] && std::ranges::any_of(stencil_.entries(j), may_be_kink);
        stencil_.steps[j] = is_suspect ? stencil_.moves_made[j] / Parameters::growth : 0;
    }
    stencil_.central(group);
    for (const Index j : group) {
        if (stencil_.steps[j] == 0) continue;
        for (const Index k : stencil_.entries(j)) {
            const double jump = stencil_.curvatures[k] * stencil_.moves_made[j];
            if (!may_be_kink(k)) take_back(k);
            // A smooth function's falls with the step.
            if (may_be_kink(k) && std::abs(jump) > 2 * jump_before(k) / Parameters::growth) jumps[k] = jump;
        }
    }
}

// The signs of the moves are the bits of the kinks' numbers, so that each pair moves both with and against
// one another.
bool CentralDifferences::are_kinks_separable() {
    const auto has_kink = [&](Index j) {
        return std::ranges::any_of(stencil_.entries(j), [&](Index k) { return jumps[k] != 0; });
    };
    Index kinks = 0;
    for (Index j = 0; j < moves_.size(); ++j) kinks += has_kink(j) ? 1 : 0;
    for (Index bit = 1; kinks > 1 && bit < 2 * kinks; bit *= 2) {
        auto expected = samples_.col(0).setZero();
        auto allowed = samples_.col(1).setZero();
        for (Index j = 0, number = 0; j < moves_.size(); ++j) {
            moves_[j] = !has_kink(j) ? 0 : ((number++ & bit) != 0 ? -1 : 1) * stencil_.moves_made[j];
            for (const Index k : stencil_.entries(j)) {
                const double bend = jumps[k] * std::abs(moves_[j]) / 2;
                expected[stencil_.row(k)] += stencil_.slopes[k] * moves_[j] + bend;
                allowed[stencil_.row(k)] += Parameters::separation_error * std::abs(bend);
            }
        }
        const auto missing = (stencil_.change(moves_) - expected).array().abs();
        if (!(allowed.array() == 0 || missing <= allowed.array()).all()) return false;
    }
    return true;
}

void CentralDifferences::bound_errors() {
    measure_sizes();
    jumps.setZero();
    for (Index j = 0; j < lengths_.size(); ++j) {
        for (const Index k : stencil_.entries(j)) {
            entry_steps_[k] = stencil_.moves_made[j];
            errors[k] = entry_steps_[k] > 0 ? noise_of(stencil_.row(k)) / entry_steps_[k] : 0;
            double& largest = largest_slopes_[stencil_.row(k)];
            if (std::isfinite(stencil_.slopes[k])) largest = std::max(largest, std::abs(stencil_.slopes[k]));
        }
    }
}

const Vector& CentralDifferences::without_offsets(ConstVectorRef lengths, double least_offset) {
    lengths_ = lengths;
    for (const Group& group : stencil_.groups) {
        for (const Index j : group) {
            if (lengths_[j] <= possible_offset || stencil_.is_fixed(j)) continue;
            if (offset_factors_[j] == 0 && lengths_[j] > least_offset) fit_length_to_offset(group, j);
            if (offset_factors_[j] > 0) lengths_[j] *= offset_factors_[j];
        }
    }
    return lengths_;
}

void CentralDifferences::measure(ConstVectorRef lengths) {
    without_offsets(lengths, possible_offset);
    if (!has_noise_) measure_noise();
    sizes_ = stencil_.values.cwiseAbs();
    for (const Group& group : stencil_.groups) fit_steps_to_noise(group);
    bound_errors();
    for (int round = 0; round < Parameters::most_rounds; ++round) {
        // At a minimum of zero, the terms are those of second order.
        for (Index j = 0; j < lengths_.size(); ++j) {
            for (const Index k : stencil_.entries(j)) {
                const double term = std::abs(stencil_.curvatures[k]) * square(size_of(j));
                if (std::isfinite(term)) sizes_[stencil_.row(k)] += term;
            }
        }
        bool has_shortened = false;
        for (const Group& group : stencil_.groups)
            has_shortened = shorten_steps(group, round == 0) || has_shortened;
        measure_sizes();
        if (!has_shortened) break;
    }
    for (Index k = 0; k < errors.size(); ++k)
        errors[k] = entry_steps_[k] > 0 ? noise_of(stencil_.row(k)) / entry_steps_[k] : 0;
    for (const Group& group : stencil_.groups) find_kinks(group);
    has_met_kink_ = has_met_kink_ || !jumps.isZero(0);
    if (!are_kinks_separable()) jumps.setZero();
}

}  // namespace proxlag
