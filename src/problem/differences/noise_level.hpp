#pragma once

// The noise of a function, from its values at equal spacings along a line. The third differences of a smooth
// function vanish, and those of noise have 20 times its variance: Moré and Wild, "Estimating computational
// noise", SIAM J. Sci. Comput. 33 (2011). Their median is taken, so that one kink or jump does not count.

#include <array>

#include "proxlag/types.hpp"

namespace proxlag {

inline constexpr int noise_samples = 10;
using NoiseSamples = std::array<double, noise_samples>;

/// A bound that the noise seldom exceeds. It is zero if a sample is undefined.
double noise_level(const NoiseSamples& samples);
/// The same for a function that was level at a shorter spacing, so that its values are rounded.
double rounding_level(const NoiseSamples& samples);
/// Whether most neighbours are equal, so that the spacing is too short to show the noise.
bool is_mostly_level(const NoiseSamples& samples);
/// Turns lengths into one spacing along a fixed line of no special direction, which stays within the bounds.
void aim_noise_samples(ConstVectorRef x, ConstVectorRef lower, ConstVectorRef upper, VectorRef spacing);

}  // namespace proxlag
