#include "io/formula/tokens.hpp"

#include <algorithm>
#include <array>

#include "io/formula/syntax.hpp"
#include "support/text.hpp"

namespace proxlag::formula {
namespace {

using namespace std::string_view_literals;

constexpr std::array keywords{"for"sv, "in"sv, "if"sv, "else"sv, "and"sv, "or"sv, "not"sv};
constexpr std::array double_symbols{"**"sv, "//"sv, "<="sv, ">="sv, "=="sv, "!="sv};

/// What a word processor or a copy from a paper leaves in a formula.
struct Typographic {
    std::string_view text, meant;
};
constexpr std::array<Typographic, 8> typographic{{{"−", "-"},
                                                  {"–", "-"},
                                                  {"≤", "<="},
                                                  {"≥", ">="},
                                                  {"×", "*"},
                                                  {"·", "*"},
                                                  {"²", "**2"},
                                                  {"\u00A0", "a plain space"}}};

bool is_digit(char c) { return c >= '0' && c <= '9'; }

const Typographic* typographic_at(std::string_view rest) {
    const auto* found = std::ranges::find_if(
        typographic, [&](const Typographic& sign) { return rest.starts_with(sign.text); });
    return found != typographic.end() ? found : nullptr;
}

/// Letters of any alphabet count.
bool continues_name(std::string_view rest) {
    const auto c = static_cast<unsigned char>(rest[0]);
    return c >= 0x80 ? typographic_at(rest) == nullptr
                     : c == '_' || is_digit(rest[0]) || ((c | 0x20U) >= 'a' && (c | 0x20U) <= 'z');
}

std::size_t number_length(std::string_view rest) {
    std::size_t end = std::min(rest.find_first_not_of("0123456789."), rest.size());
    if (end + 1 < rest.size() && (rest[end] == 'e' || rest[end] == 'E')) {
        std::size_t digits = end + (rest[end + 1] == '+' || rest[end + 1] == '-' ? 2 : 1);
        for (; digits < rest.size() && is_digit(rest[digits]); ++digits) end = digits + 1;
    }
    return end;
}

}  // namespace

Token read_token(std::string_view text, std::size_t position) {
    position = std::min(text.find_first_not_of(" \t\n", position), text.size());
    const std::string_view rest = text.substr(position);
    if (rest.empty()) return {Token::Kind::end, rest, position};
    if (is_digit(rest[0]) || (rest[0] == '.' && rest.size() > 1 && is_digit(rest[1]))) {
        return {Token::Kind::number, rest.substr(0, number_length(rest)), position};
    }
    if (continues_name(rest)) {
        std::size_t length = 1;
        while (length < rest.size() && continues_name(rest.substr(length))) ++length;
        const std::string_view word = rest.substr(0, length);
        return {std::ranges::find(keywords, word) != keywords.end() ? Token::Kind::symbol : Token::Kind::name,
                word, position};
    }
    if (const Typographic* sign = typographic_at(rest)) {
        throw FormulaError(position, concat("write ", sign->meant, " in place of '", sign->text, "'"));
    }
    const bool is_double = std::ranges::find(double_symbols, rest.substr(0, 2)) != double_symbols.end();
    return {Token::Kind::symbol, rest.substr(0, is_double ? 2 : 1), position};
}

bool is_name(std::string_view text) {
    if (text.empty() || typographic_at(text) != nullptr) return false;
    const Token token = read_token(text, 0);
    return token.kind == Token::Kind::name && token.text == text;
}

}  // namespace proxlag::formula
