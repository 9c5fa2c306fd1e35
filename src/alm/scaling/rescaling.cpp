#include "alm/scaling/rescaling.hpp"

#include "core/numeric.hpp"

namespace proxlag {

struct Rescaling::Parameters {
    /// One point is not trusted to change a unit by more.
    static constexpr double largest_factor = 0x1p40;
    /// A move of up to this many negligible variables is only the sum of a row of them.
    static constexpr double vanishing = 100;
};

Rescaling::Rescaling(AugmentedLagrangian& lagrangian)
    : lagrangian_(lagrangian), factors_(lagrangian.problem().variable_count()) {}

void Rescaling::choose_factors(const Sizes& sizes, double objective_size) {
    const NonsmoothSum& g = lagrangian_.nonsmooth();
    for (Index j = 0; j < factors_.size(); ++j) {
        double move = std::min(sizes.row_moves[j], g.upper()[j] - g.lower()[j]);
        if (objective_size > 0) {
            move = std::min({move, objective_size / sizes.slope_terms[j],
                             std::sqrt(objective_size / sizes.curvatures[j])});
        }
        const double size = std::max(sizes.variables[j], move < infinity ? move : 0);
        // A variable that its rows hold at zero has no size of its own.
        const bool has_vanished = sizes.variables[j] <= sizes.least_variable &&
                                  size <= Parameters::vanishing * sizes.least_variable &&
                                  move == sizes.row_moves[j];
        factors_[j] = size > 0 && !has_vanished ? size : 1;
    }
    // A prox allows one unit for all its variables.
    for (const Problem::Term& term : lagrangian_.problem().nonsmooth) {
        double sum = 0;
        for (const Index j : term.variables) sum += std::log2(factors_[j]);
        for (const Index j : term.variables) factors_[j] = std::exp2(sum / count(term.variables));
    }
    for (double& factor : factors_)
        factor = power_of_two_near(clip(factor, 1 / Parameters::largest_factor, Parameters::largest_factor));
}

void Rescaling::apply(const Sizes& sizes, double objective_size, Iterate& iterate) {
    choose_factors(sizes, objective_size);
    for (Vector* point : {&iterate.x, &iterate.previous_x, &iterate.origin})
        point->array() /= factors_.array();
    factors_.array() *= lagrangian_.evaluator.units().array();
    lagrangian_.set_units(factors_);
    iterate.multipliers /= iterate.scaling.objective;
    iterate.scaling.measure(lagrangian_, iterate.x, Scaling::Place::natural_units);
    iterate.multipliers *= iterate.scaling.objective;
}

}  // namespace proxlag
