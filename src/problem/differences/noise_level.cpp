#include "problem/differences/noise_level.hpp"

#include <algorithm>
#include <cmath>
#include <random>

namespace proxlag {

double noise_level(const NoiseSamples& samples) {
    std::array<double, noise_samples - 3> thirds{};
    int sign_changes = 0;
    for (std::size_t k = 0; k < thirds.size(); ++k) {
        thirds[k] = (samples[k + 3] - samples[k]) - 3 * (samples[k + 2] - samples[k + 1]);
        if (!std::isfinite(thirds[k])) return 0;
        sign_changes += k > 0 && (thirds[k] > 0) != (thirds[k - 1] > 0) ? 1 : 0;
    }
    // Otherwise they are those of the function itself.
    if (sign_changes < 2) return 0;
    for (double& third : thirds) third = std::abs(third);
    // The median is about three standard deviations of the noise.
    std::ranges::sort(thirds);
    const double median = thirds[thirds.size() / 2];
    // Rounding leaves many of them small. A single jump would show in three at most.
    const bool is_spread = median > thirds.back() / 10;
    return is_spread ? std::max(median, thirds.back() / 2) : median;
}

double rounding_level(const NoiseSamples& samples) {
    double least_change = infinity;
    double largest_third = 0;
    for (int k = 1; k < noise_samples; ++k) {
        const double change = std::abs(samples[k] - samples[k - 1]);
        if (change > 0) least_change = std::min(least_change, change);
        if (k < 3) continue;
        const double third = (samples[k] - samples[k - 3]) - 3 * (samples[k - 1] - samples[k - 2]);
        largest_third = std::max(largest_third, std::abs(third));
    }
    const double level = largest_third > 0 ? std::min(least_change, largest_third) : least_change;
    return std::isfinite(level) ? level / 2 : 0;
}

bool is_mostly_level(const NoiseSamples& samples) {
    int changes = 0;
    for (int k = 1; k < noise_samples; ++k) changes += samples[k] != samples[k - 1] ? 1 : 0;
    return 2 * changes < noise_samples;
}

void aim_noise_samples(ConstVectorRef x, ConstVectorRef lower, ConstVectorRef upper, VectorRef spacing) {
    std::minstd_rand random;  // NOLINT(cert-msc32-c, cert-msc51-cpp): any fixed sequence will do.
    for (Index j = 0; j < x.size(); ++j) {
        const double room = std::max({upper[j] - x[j], x[j] - lower[j], 0.0});
        const double length = std::min(std::uniform_real_distribution(0.5, 1.0)(random) * spacing[j],
                                       room / (2 * noise_samples));
        // A spacing that x cannot make exactly would show as noise.
        spacing[j] = (x[j] + (upper[j] - x[j] >= x[j] - lower[j] ? length : -length)) - x[j];
    }
}

}  // namespace proxlag
