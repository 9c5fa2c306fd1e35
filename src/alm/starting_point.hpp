#pragma once

#include <random>

#include "problem/augmented_lagrangian.hpp"

namespace proxlag {

/// Finds points from which an inner solver can start.
class StartFinder {
public:
    explicit StartFinder(AugmentedLagrangian& lagrangian);

    void seed(Index seed, Index draw) { random_.seed(static_cast<std::uint64_t>(seed) * 1000003 + draw); }

    /// Draws a point: between the bounds where they are near, and otherwise around x.
    void scatter(VectorRef x);
    /// Multiplies each entry by a random factor around 1.
    void jitter(VectorRef x);

    /// Moves x a little inside its bounds. A variable on a bound often zeroes derivatives, or has none.
    void move_inside(VectorRef x);
    /// Moves x into the domain of g, if it is outside.
    void enter_domain(VectorRef x);
    /// Whether f, c and their first derivatives are defined at x.
    bool is_defined(ConstVectorRef x);
    /// Moves x at random, by about `radius` relative to its entries, to where is_defined holds.
    /// If there is no such place nearby, returns false and leaves x alone.
    bool perturb(VectorRef x, double radius);
    /// Searches ever further from an undefined x.
    bool recover(VectorRef x);
    /// Says what is undefined at x.
    std::string describe_undefined(ConstVectorRef x);

private:
    struct Parameters;

    void move_inside(VectorRef x, double fraction) const;
    /// Whether a variable that differs from trial_ has next to no slope in any function at x.
    bool is_on_plateau(ConstVectorRef x);

    AugmentedLagrangian& lagrangian_;
    std::mt19937_64 random_;
    Vector trial_, nearer_, scratch_;
};

}  // namespace proxlag
