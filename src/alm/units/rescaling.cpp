#include "alm/units/rescaling.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct Rescaling::Parameters {
    /// One point is not trusted to change a unit by more.
    static constexpr double largest_factor = 0x1p40;
    /// A move of up to this many negligible variables is only the sum of a row of them.
    static constexpr double vanishing = 100;
};

void round_to_units(const Problem& problem, VectorRef factors) {
    for (const Problem::Term& term : problem.nonsmooth) {
        double sum = 0;
        for (const Index j : term.variables) sum += std::log2(factors[j]);
        for (const Index j : term.variables) factors[j] = std::exp2(sum / count(term.variables));
    }
    for (double& factor : factors) factor = power_of_two_near(factor);
}

void change_units(AugmentedLagrangian& lagrangian, VectorRef factors, Iterate& iterate) {
    for (Vector* point : {&iterate.x, &iterate.previous_x, &iterate.origin})
        point->array() /= factors.array();
    factors.array() *= lagrangian.evaluator.units().array();
    lagrangian.set_units(factors);
}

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
    factors_ = factors_.cwiseMax(1 / Parameters::largest_factor).cwiseMin(Parameters::largest_factor);
    round_to_units(lagrangian_.problem(), factors_);
}

void Rescaling::apply(const Sizes& sizes, double objective_size, Iterate& iterate) {
    choose_factors(sizes, objective_size);
    change_units(lagrangian_, factors_, iterate);
    iterate.multipliers /= iterate.scaling.objective;
    iterate.scaling.measure(lagrangian_, iterate.x, Scaling::Place::natural_units);
    iterate.multipliers *= iterate.scaling.objective;
}

}  // namespace proxlag
