#pragma once

#include <vector>

#include "model/graph.hpp"

namespace proxlag::model {

/// Symbolic derivatives within a small graph that shares its nodes.
class Differentiator {
public:
    explicit Differentiator(Graph& graph) : graph_(graph) {}

    /// By the variable with this index. A derivative that is zero everywhere is the constant 0.
    Scalar derivative(Scalar of, int variable);
    /// Lets a node stand for a variable that the graph does not have.
    void take_as_variable(Scalar node, int variable) { stand_in_ = {node.id, variable}; }

private:
    Scalar chain_rule(int id, int variable);
    /// The derivative of a unary operation with this argument and result.
    Scalar slope(Op op, Scalar a, Scalar result);

    Graph& graph_;
    std::pair<int, int> stand_in_{-1, -1};
    std::unordered_map<std::int64_t, Scalar> known_;
};

}  // namespace proxlag::model
