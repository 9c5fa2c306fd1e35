#include "io/nl/nl_expression.hpp"

#include <algorithm>
#include <numbers>

#include "core/numeric.hpp"
#include "io/nl/opcodes.hpp"

namespace proxlag::nl {
namespace {

using model::Op;
using model::Scalar;

// The operators that are not in the table of opcodes.
enum Code {
    remainder = 4,
    excess = 6,
    minimum = 11,
    maximum = 12,
    ceiling = 14,
    either = 20,
    both = 21,
    less = 22,
    less_equal = 23,
    equal = 24,
    greater_equal = 28,
    greater = 29,
    unequal = 30,
    negation = 34,
    conditional = 35,
    log10 = 42,
    sum = 54,
    quotient = 55,
    precision = 56,
    round = 57,
    truncate = 58,
    tally = 59,
    piecewise_linear = 64,
    last_code = 82
};

const std::array<Op, last_code + 1>& operations_by_code() {
    static constexpr auto table = [] {
        std::array<Op, last_code + 1> by_code{};
        for (const Opcode& opcode : opcodes) by_code[opcode.code] = opcode.op;
        return by_code;
    }();
    return table;
}

}  // namespace

Scalar ExpressionReader::variable() {
    const int index = scanner_.integer(0, count(variables) - 1, "a variable's number");
    if (!variables[index]) scanner_.fail("variable ", index, " is used before it is defined");
    return *variables[index];
}

int ExpressionReader::operand_count(int code) {
    if (const Op op = operations_by_code()[code]; op != Op::constant) return model::is_binary(op) ? 2 : 1;
    if (code == minimum || code == maximum || code == sum || code == tally || code == piecewise_linear) {
        const int length = scanner_.integer(code == piecewise_linear ? 2 : 1,
                                            static_cast<Index>(scanner_.size() / 4), "the length of a list");
        scanner_.end_line();
        return code == piecewise_linear ? 2 * length : length;
    }
    if (code == conditional) return 3;
    if (code == ceiling || code == negation || code == log10) return 1;
    if (code == remainder || code == excess || (code >= either && code <= equal) ||
        (code >= greater_equal && code <= unequal) || (code >= quotient && code <= truncate)) {
        return 2;
    }
    scanner_.fail("operator o", code, " is unknown, or belongs to constraint programming");
}

Scalar ExpressionReader::read() {
    while (true) {
        const char kind = scanner_.letter();
        if (kind == 'o') {
            const int code = scanner_.integer(0, last_code, "an operator's number");
            scanner_.end_line();
            pending_.push_back({code, operands_.size(), static_cast<std::size_t>(operand_count(code))});
            depth = std::max(depth, pending_.size());
            continue;
        }
        if (kind != 'v' && kind != 'n' && kind != 's' && kind != 'l')
            scanner_.fail("expected an operator, a variable or a number");
        operands_.push_back(kind == 'v' ? variable() : scanner_.constant(kind));
        scanner_.end_line();
        while (!pending_.empty() &&
               operands_.size() == pending_.back().first_operand + pending_.back().operands) {
            const Scalar result =
                apply(pending_.back().code, std::span(operands_).subspan(pending_.back().first_operand));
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

Scalar ExpressionReader::apply(int code, std::span<const Scalar> operands) {
    Scalar a = operands[0];
    const Scalar b = operands.size() > 1 ? operands[1] : 0;
    if (const Op op = operations_by_code()[code]; op != Op::constant) return graph_.apply(op, a, b);
    switch (code) {
        case minimum:
        case maximum:
        case sum:
            for (const Scalar next : operands.subspan(1))
                a = graph_.apply(code == sum       ? Op::add
                                 : code == minimum ? Op::minimum
                                                   : Op::maximum,
                                 a, next);
            return a;
        case excess: return graph_.apply(Op::maximum, graph_.subtract(a, b), 0);
        case ceiling: return graph_.apply(Op::negate, graph_.apply(Op::floor, graph_.apply(Op::negate, a)));
        case log10: return graph_.divide(graph_.apply(Op::log, a), std::numbers::ln10);
        case conditional: return graph_.choose(a, b, operands[2]);
        case piecewise_linear:
            if (!operands.back().is_active() || !model::is_leaf(graph_[operands.back().id].op) ||
                std::any_of(operands.begin(), operands.end() - 1, std::mem_fn(&Scalar::is_active))) {
                scanner_.fail("a piecewise-linear term takes numbers and then a variable");
            }
            met_foreign_operator = true;
            return operands.back();
        default: return apply_logic(code, a, b);
    }
}

Scalar ExpressionReader::apply_logic(int code, Scalar a, Scalar b) {
    const auto inverse = [this](Scalar truth) { return graph_.apply(Op::equal, truth, 0); };
    switch (code) {
        case either: return inverse(graph_.multiply(inverse(a), inverse(b)));
        case both: return inverse(graph_.add(inverse(a), inverse(b)));
        case less: return graph_.apply(Op::less, a, b);
        case less_equal: return graph_.apply(Op::less_equal, a, b);
        case equal: return graph_.apply(Op::equal, a, b);
        case greater_equal: return graph_.apply(Op::less_equal, b, a);
        case greater: return graph_.apply(Op::less, b, a);
        case unequal: return inverse(graph_.apply(Op::equal, a, b));
        case negation: return inverse(a);
        default: met_foreign_operator = true; return a;
    }
}

}  // namespace proxlag::nl
