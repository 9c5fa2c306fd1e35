#pragma once

#include <map>
#include <optional>
#include <vector>

#include "io/nl/function_call.hpp"
#include "io/nl/nl_scanner.hpp"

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
    /// Likewise imported functions.
    std::vector<std::optional<LibraryFunction>> functions;

private:
    struct Pending {
        bool is_call;
        /// Of the operator or the function.
        int code;
        std::size_t first_operand, operands;
    };

    int operand_count(int code);
    void begin_call();
    void read_string();
    model::Scalar complete(const Pending& operation);

    Scanner& scanner_;
    model::Graph& graph_;
    std::vector<Pending> pending_;
    std::vector<model::Scalar> operands_;
    /// The operands that are strings, by position.
    std::map<std::size_t, std::string> strings_;
};

}  // namespace proxlag::nl
