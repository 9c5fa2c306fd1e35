// Gradient-based scaling, as in section 3.8 of Wächter and Biegler, Math. Program. 106 (2006):
//     f + g times min(1, 100 / its largest slope),   row i over its largest slope.
// Unlike there, a small objective or row is also magnified, as far as its values allow.
#pragma once

#include "problem/augmented_lagrangian.hpp"

namespace proxlag {

/// Factors that bring the objective and each row to a size that the outer loop's constants suit.
class Scaling {
public:
    explicit Scaling(const Problem& problem);

    void reset();
    enum class Place { cold_start, warm_start, on_the_way, natural_units };
    /// From the derivatives at x.
    void measure(AugmentedLagrangian& lagrangian, ConstVectorRef x, Place place = Place::on_the_way);

    /// A power of two, so that multipliers convert exactly.
    double objective = 1;
    Vector rows;
    /// Of the rows' gradients, or zero where they were not measured.
    Vector squared_lengths;

private:
    struct Parameters;

    void measure_objective(AugmentedLagrangian& lagrangian, ConstVectorRef x, Place place);
    void measure_row_norms(Evaluator& evaluator);

    Vector unit_, row_gradient_;
};

/// Gives all rows of each set their largest value: a projection needs one penalty for the whole set.
void level_within_sets(const Problem& problem, VectorRef values);

}  // namespace proxlag
