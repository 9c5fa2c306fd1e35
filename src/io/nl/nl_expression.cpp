#include "io/nl/nl_expression.hpp"

#include "io/nl/operators.hpp"
#include "support/limits.hpp"
#include "support/numeric.hpp"

namespace proxlag::nl {

using model::Scalar;

Scalar ExpressionReader::variable() {
    const int index = scanner_.integer(0, count(variables) - 1, "a variable's number");
    if (!variables[index]) scanner_.fail("variable ", index, " is used before it is defined");
    return *variables[index];
}

int ExpressionReader::operand_count(int code) {
    const std::optional<Arity> arity = arity_of(code);
    if (!arity) scanner_.fail("operator o", code, " is unknown, or belongs to constraint programming");
    if (*arity < Arity::list) return static_cast<int>(*arity);
    const int length = scanner_.integer(*arity == Arity::slopes ? 2 : 1,
                                        static_cast<Index>(scanner_.size() / 4), "the length of a list");
    scanner_.end_line();
    return *arity == Arity::slopes ? 2 * length : length;
}

void ExpressionReader::begin_call() {
    const int index = scanner_.integer(0, count(functions) - 1, "an imported function's number");
    if (!functions[index]) scanner_.fail("imported function ", index, " is used before it is declared");
    const int arguments = scanner_.integer(0, limits::function_arguments, "the number of arguments");
    pending_.push_back({true, index, operands_.size(), static_cast<std::size_t>(arguments)});
}

void ExpressionReader::read_string() {
    if (pending_.empty() || !pending_.back().is_call)
        scanner_.fail("only an imported function takes a string");
    strings_.emplace(operands_.size(), scanner_.text());
    operands_.emplace_back();
}

Scalar ExpressionReader::complete(const Pending& operation) {
    if (!operation.is_call)
        return apply_operator(graph_, operation.code, std::span(operands_).subspan(operation.first_operand));
    std::vector<CallArgument> arguments;
    for (std::size_t k = operation.first_operand; k < operands_.size(); ++k) {
        const auto text = strings_.extract(k);
        arguments.push_back(text ? CallArgument(text.mapped()) : CallArgument(operands_[k]));
    }
    return scanner_.blame([&] { return call_function(graph_, *functions[operation.code], arguments); });
}

Scalar ExpressionReader::read() {
    while (true) {
        const char kind = scanner_.letter();
        if (kind == 'o') {
            const int code = scanner_.integer(0, last_opcode, "an operator's number");
            scanner_.end_line();
            pending_.push_back(
                {false, code, operands_.size(), static_cast<std::size_t>(operand_count(code))});
            continue;
        }
        if (kind == 'v' || kind == 'n' || kind == 's' || kind == 'l') {
            operands_.push_back(kind == 'v' ? variable() : scanner_.constant(kind));
        } else if (kind == 'f') {
            begin_call();
        } else if (kind == 'h') {
            read_string();
        } else {
            scanner_.fail("expected an operator, a variable or a number");
        }
        scanner_.end_line();
        while (!pending_.empty() &&
               operands_.size() == pending_.back().first_operand + pending_.back().operands) {
            const Scalar result = complete(pending_.back());
            operands_.resize(pending_.back().first_operand);
            operands_.push_back(result);
            pending_.pop_back();
        }
        if (!pending_.empty()) continue;
        const Scalar result = operands_.back();
        operands_.clear();
        return result;
    }
}

}  // namespace proxlag::nl
