#pragma once

#include <span>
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
    /// Set by an operator that is valid, but that a graph cannot hold.
    bool met_foreign_operator = false;
    std::size_t depth = 0;

private:
    struct Pending {
        int code;
        std::size_t first_operand, operands;
    };

    int operand_count(int code);
    model::Scalar apply(int code, std::span<const model::Scalar> operands);
    model::Scalar apply_logic(int code, model::Scalar a, model::Scalar b);

    Scanner& scanner_;
    model::Graph& graph_;
    std::vector<Pending> pending_;
    std::vector<model::Scalar> operands_;
};

}  // namespace proxlag::nl
