// Factor or products? Nobody can tell beforehand how many products a problem needs, but the cost of a factor
// can be predicted. So where a factor is costly, products go first and get a share of that cost. At worst the
// solve then takes that share longer, as in the ski-rental problem: Karlin, Manasse, Rudolph and Sleator,
// "Competitive snoopy caching", Algorithmica 3 (1988). Costs are counts of operations, so results are
// reproducible.
#pragma once

#include "problem/augmented_lagrangian.hpp"

namespace proxlag {

/// What steps by products may spend before a factor takes over, in the units of the evaluator's work.
struct ProductAllowance {
    double first = 0, per_step = 0;
};

/// The predicted cost of Newton steps by a factor. The problem must have a Jacobian, and sets of boxes.
class FactorCost {
public:
    /// Forms and orders the matrix, unless the model's data already tell that it is dense.
    explicit FactorCost(AugmentedLagrangian& lagrangian);

    /// Whether a factor is within reach at all.
    [[nodiscard]] bool is_affordable() const;
    /// Empty if a factor should be used from the start.
    [[nodiscard]] std::optional<ProductAllowance> product_allowance() const;

private:
    struct Parameters;

    const Structure& structure_;
    bool is_quadratic_;
    /// The entries of the matrix, and the numbers that one product reads.
    double entries_ = infinity, product_ = 0;
    /// In multiplications of a dense panel.
    double formation_ = 0, factorisation_ = infinity;
};

}  // namespace proxlag
