#pragma once

#include "alm/augmented_lagrangian.hpp"

namespace proxlag {

/// Factors that bring the objective and each row to a size that the outer loop's constants suit.
class Scaling {
public:
    explicit Scaling(const Problem& problem);

    void reset();
    enum class Place { cold_start, warm_start, on_the_way };
    /// From the derivatives at x.
    /// Near a solution the objective's size says little, so a warm start magnifies it less.
    void measure(AugmentedLagrangian& lagrangian, ConstVectorRef x, Place place = Place::on_the_way);

    /// A power of two, so that multipliers convert exactly.
    double objective = 1;
    Vector rows;

private:
    void measure_row_norms(Evaluator& evaluator);

    Vector unit_, row_gradient_, squared_lengths_;
};

/// Gives all rows of each set their largest value: a projection needs one penalty for the whole set.
void level_within_sets(const Problem& problem, VectorRef values);

}  // namespace proxlag
