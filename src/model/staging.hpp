#pragma once

#include <vector>

#include "model/graph.hpp"

namespace proxlag::model {

/// Which nodes of a graph become intermediate values, and in which stage. Without them a long sum inside
/// a function would make a huge pattern, and a shared subexpression would be copied into each use.
struct Staging {
    struct Members {
        std::vector<int> nodes, mappings;
    };

    Staging(const Graph& graph, Index variable_count, Scalar objective,
            const std::vector<Scalar>& constraints);

    std::vector<Members> stages;
    /// For each node its place among the tape's values, or -1 if it has none.
    std::vector<int> place;
    /// Where the intermediate values end.
    int end = 0;
};

/// Whether the node is a sum or a multiple of its active operands.
bool is_linear(const Graph::Node& node);

}  // namespace proxlag::model
