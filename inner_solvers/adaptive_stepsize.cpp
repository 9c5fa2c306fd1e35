#include "inner_solvers/adaptive_stepsize.hpp"

#include <array>

#include "support/numeric.hpp"

namespace proxlag {

void AdaptiveStepsize::start(double step) {
    step_ = step;
    ratio_ = 1;
    pair_ = {options_.q, options_.r};
}

double AdaptiveStepsize::growth(Pair next, double scaled_slope, double scaled_square) const {
    const double xi = pair_.q / pair_.r - 1;
    const double excess = scaled_square + 2 * scaled_slope * (next.r - 1) - (2 * next.r - 1);
    const double by_curvature = excess > 0 ? next.r / next.q * xi / excess : infinity;
    return std::sqrt(std::min((1 + pair_.q * ratio_) / next.q, by_curvature));
}

void AdaptiveStepsize::update(double move_squared, double move_dot_change, double change_squared) {
    static constexpr std::array<Pair, 6> table{
        {{10.0 / 9, 5.0 / 6}, {1.6, 0.96}, {5.0 / 3, 5.0 / 6}, {1.5, 0.75}, {1, 0.5}, {2.5, 1}}};
    constexpr double largest_step = 1e60;
    // gamma l and (gamma L)^2, with 0 / 0 = 0.
    const double scaled_slope = move_squared > 0 ? step_ * move_dot_change / move_squared : 0;
    const double scaled_square = move_squared > 0 ? square(step_) * change_squared / move_squared : 0;
    Pair best = pair_;
    double most = growth(best, scaled_slope, scaled_square);
    // Step 2.1.1 leaves the choice open: take the pair of Table 1 that allows the longest step.
    for (std::size_t k = 0; options_.varying && k < table.size(); ++k) {
        if (table[k].q > pair_.q + (scaled_slope >= 1 ? 1 : 0)) continue;
        if (const double factor = growth(table[k], scaled_slope, scaled_square); factor > most) {
            most = factor;
            best = table[k];
        }
    }
    pair_ = best;
    ratio_ = most;
    step_ = std::min(step_ * most, largest_step);
}

}  // namespace proxlag
