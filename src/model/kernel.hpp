#pragma once

#include <vector>

#include "model/graph.hpp"
#include "support/cache_aligned.hpp"

namespace proxlag::model {

/// Straight-line code for some nodes of a small graph, run as vector loops over many instances.
class Kernel {
public:
    /// Every array holds `count` entries for its first input, slot or output, then those of the next.
    struct Lanes {
        Index count;
        /// The graph's variable k of instance i is values[inputs[k * count + i]].
        const double* values;
        const int* inputs;
        /// Its leaves of the kind `parameter`.
        const double* slots;
        /// Outputs are multiplied by these.
        const double* weights;
        double* outputs;
    };

    Kernel() = default;
    Kernel(const Graph& graph, const std::vector<Scalar>& outputs);

    void run(const Lanes& lanes);

private:
    /// A leaf loads number `a` of its kind, or `constant`. Op::mapping_row stands for "store as output b".
    struct Instruction {
        Op op;
        int target, a, b;
        double constant;
    };
    class Assembler;

    void run_chunk(const Lanes& lanes, Index first, Index length, double* registers) const;

    std::vector<Instruction> code_;
    int register_count_ = 0;
    AlignedNumbers registers_;
};

}  // namespace proxlag::model
