#pragma once

#include <string_view>

namespace proxlag::formula {

struct Token {
    /// Keywords are symbols.
    enum class Kind { number, name, symbol, end } kind = Kind::end;
    std::string_view text;
    std::size_t position = 0;
};

/// The first token at or after `position`. Throws FormulaError.
Token read_token(std::string_view text, std::size_t position);

}  // namespace proxlag::formula
