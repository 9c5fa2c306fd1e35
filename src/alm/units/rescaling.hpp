// Units that suit a point, where Equilibration must guess them from a start. A variable's unit is its size,
// or else the least move that matters: one that changes a row, or the objective, by its size.
#pragma once

#include "certificate/sizes.hpp"
#include "problem/iterate.hpp"

namespace proxlag {

/// Makes factors powers of two, and equal within each term: a prox allows one unit for all its variables.
void round_to_units(const Problem& problem, VectorRef factors);
/// Multiplies the Lagrangian's units by `factors`, which are overwritten, and converts the iterate's points.
void change_units(AugmentedLagrangian& lagrangian, VectorRef factors, Iterate& iterate);

class Rescaling {
public:
    explicit Rescaling(AugmentedLagrangian& lagrangian);

    /// Chooses units from the sizes at the iterate, and converts the iterate and the Lagrangian to them.
    /// The scales of the objective and the rows are then measured anew.
    void apply(const Sizes& sizes, double objective_size, Iterate& iterate);

private:
    struct Parameters;

    void choose_factors(const Sizes& sizes, double objective_size);

    AugmentedLagrangian& lagrangian_;
    Vector factors_;
};

}  // namespace proxlag
