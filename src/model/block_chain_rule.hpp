#pragma once

#include <optional>

#include "model/row_products.hpp"
#include "model/tape.hpp"
#include "support/cache_aligned.hpp"

namespace proxlag::model {

/// The chain rule for intermediate values that fall into separate blocks of few variables each, as the steps
/// of an integrator do. A derivative is then a short dense row, and one block's rows stay in the cache.
class BlockChainRule {
public:
    /// Each is empty unless it beats `sparse_cost` multiplications. `pattern` is that of the sparse chain
    /// rule: it has a row for each of the tape's values, or is the Hessian's lower triangle.
    static std::optional<BlockChainRule> for_jacobian(Tape& tape, const SparseRows& pattern,
                                                      double sparse_cost);
    static std::optional<BlockChainRule> for_hessian(Tape& tape, const Sparsity& pairs,
                                                     const double* curvature, const SparseRows& pattern,
                                                     double sparse_cost);

    /// False if an entry is undefined, since here that spreads to others which the sparse rule would spare.
    bool compute(Tape& tape, VectorRef entries);

private:
    /// Sets the first `width` entries of a row of the workspace to a combination of other rows. A variable's
    /// row is a unit vector, so those terms are kept apart, with its lane as their source.
    struct Step {
        int target, width, terms_end, unit_terms_end;
    };
    struct Terms {
        std::vector<int> sources;
        std::vector<const double*> factors;
    };
    struct Output {
        int offset, entry;
    };
    /// The ranges begin where the last block's end.
    struct Block {
        int steps_end, outputs_end;
    };
    class Builder;

    void run(int first_step, int end_step);

    std::vector<Block> blocks_;
    std::vector<Step> steps_;
    Terms terms_, unit_terms_;
    std::vector<Output> outputs_;
    /// Parts of entries that pass through no intermediate value.
    std::vector<std::pair<int, const double*>> direct_;
    AlignedNumbers workspace_;
};

}  // namespace proxlag::model
