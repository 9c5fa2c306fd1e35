#include "io/nl/nl_expression.hpp"

#include "core/numeric.hpp"
#include "io/nl/operators.hpp"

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

Scalar ExpressionReader::read() {
    while (true) {
        const char kind = scanner_.letter();
        if (kind == 'o') {
            const int code = scanner_.integer(0, last_opcode, "an operator's number");
            scanner_.end_line();
            pending_.push_back({code, operands_.size(), static_cast<std::size_t>(operand_count(code))});
            continue;
        }
        if (kind != 'v' && kind != 'n' && kind != 's' && kind != 'l')
            scanner_.fail("expected an operator, a variable or a number");
        operands_.push_back(kind == 'v' ? variable() : scanner_.constant(kind));
        scanner_.end_line();
        while (!pending_.empty() &&
               operands_.size() == pending_.back().first_operand + pending_.back().operands) {
            const Scalar result = apply_operator(graph_, pending_.back().code,
                                                 std::span(operands_).subspan(pending_.back().first_operand));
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
