// Formulas read like Python expressions; ^ is also a power.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "proxlag/types.hpp"

namespace proxlag::formula {

/// A mistake at a position in a formula's text.
class FormulaError : public InputError {
public:
    FormulaError(std::size_t at, const std::string& message) : InputError(message), position(at) {}
    std::size_t position;
};

struct Syntax {
    enum class Kind {
        number,
        name,
        /// An absent part of a slice.
        nothing,
        /// Operands with an `infix` node between each two. Flat, so that a long sum is not deep.
        arithmetic,
        comparison,
        logic,
        infix,
        negation,
        logical_not,
        /// Value, condition, alternative.
        conditional,
        /// `text` is the function. An argument with a name is a `keyword` around its value.
        call,
        keyword,
        /// The array, then a subscript for each axis.
        index,
        slice,
        transpose,
        /// `text` is its opening bracket.
        list,
        /// The element, then `loop` and `filter` clauses.
        generator,
        /// The names that it binds, then what it runs over.
        loop,
        filter
    };

    Kind kind = Kind::nothing;
    std::size_t position = 0;
    std::string text{};
    double number = 0;
    std::vector<Syntax> children{};
};

/// An expression, with or without `for` clauses after it. Throws FormulaError.
Syntax parse(std::string_view text);

/// Clauses alone, as in "i in range(3) if i > 0": a generator of nothing.
Syntax parse_clauses(std::string_view text);

/// Whether a formula could refer to this name.
bool is_name(std::string_view text);

}  // namespace proxlag::formula
