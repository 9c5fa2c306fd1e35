#pragma once

#include <optional>
#include <vector>

#include "io/nl/nl_scanner.hpp"
#include "model/graph.hpp"

namespace proxlag::nl {

/// Reads the prefix expressions of a .nl file into a graph, with no recursion: sums can be very deep.
class ExpressionReader {
public:
    ExpressionReader(Scanner& scanner, model::Graph& graph) : scanner_(scanner), graph_(graph) {}

    model::Scalar read();
    /// Reads the number of a variable, plain or defined.
    model::Scalar variable();

    /// Defined variables stay empty until their definition has been read.
    std::vector<std::optional<model::Scalar>> variables;

private:
    struct Pending {
        int code;
        std::size_t first_operand, operands;
    };

    int operand_count(int code);

    Scanner& scanner_;
    model::Graph& graph_;
    std::vector<Pending> pending_;
    std::vector<model::Scalar> operands_;
};

}  // namespace proxlag::nl
