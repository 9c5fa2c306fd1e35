// Recursive descent, one function for each level of Python's precedence.
#include <algorithm>
#include <utility>

#include "io/formula/syntax.hpp"
#include "io/formula/tokens.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace proxlag::formula {
namespace {

using Kind = Syntax::Kind;

class Parser {
public:
    explicit Parser(std::string_view text) : text_(text), token_(read_token(text, 0)) {}

    Syntax whole_formula() { return finish(element()); }

    Syntax whole_clauses() {
        Syntax generator = around(Kind::generator, 0, {});
        accept("for");
        generator.children.push_back(loop());
        read_clauses(generator);
        return finish(std::move(generator));
    }

private:
    using Level = Syntax (Parser::*)();

    [[nodiscard]] bool at(std::string_view symbol) const {
        return token_.kind == Token::Kind::symbol && token_.text == symbol;
    }

    Token take() { return std::exchange(token_, read_token(text_, token_.position + token_.text.size())); }

    bool accept(std::string_view symbol) {
        const bool present = at(symbol);
        if (present) take();
        return present;
    }

    [[noreturn]] void unexpected(std::string_view wanted) const {
        if (token_.kind == Token::Kind::end)
            throw FormulaError(token_.position, concat("expected ", wanted, ", but the formula ends"));
        const char* hint = at("=") ? "; an equation is written with ==" : "";
        if (wanted == "an operator" && (token_.kind != Token::Kind::symbol || at("(")))
            hint = "; a product needs its *";
        if (wanted == "an operator" && at(","))
            hint = "; numbers take a decimal point, and lists take brackets";
        throw FormulaError(token_.position, concat("expected ", wanted, ", not '", token_.text, "'", hint));
    }

    void expect(std::string_view symbol) {
        if (!accept(symbol)) unexpected(concat("'", symbol, "'"));
    }

    Syntax finish(Syntax syntax) {
        if (token_.kind != Token::Kind::end) unexpected("an operator");
        return syntax;
    }

    void deepen() {
        if (++depth_ <= limits::expression_depth) return;
        throw FormulaError(token_.position,
                           concat("nested deeper than the limit of ", limits::expression_depth, " levels"));
    }

    Syntax nested(Level level) {
        const int outer = depth_;
        deepen();
        Syntax syntax = (this->*level)();
        depth_ = outer;
        return syntax;
    }

    static Syntax around(Kind kind, std::size_t position, Syntax child) {
        Syntax parent{kind, position};
        parent.children.push_back(std::move(child));
        return parent;
    }

    Syntax word(Kind kind) {
        const Token token = take();
        return {kind, token.position, std::string(token.text)};
    }

    Syntax chain(Kind kind, std::initializer_list<std::string_view> symbols, Level operand) {
        const auto continues = [&] {
            return std::ranges::any_of(symbols, [this](std::string_view s) { return at(s); });
        };
        Syntax first = (this->*operand)();
        if (!continues()) return first;
        Syntax whole = around(kind, token_.position, std::move(first));
        while (continues()) {
            whole.children.push_back(word(Kind::infix));
            whole.children.push_back((this->*operand)());
        }
        return whole;
    }

    Syntax element() {
        Syntax value = conditional();
        if (!at("for")) return value;
        Syntax generator = around(Kind::generator, token_.position, std::move(value));
        read_clauses(generator);
        return generator;
    }

    void read_clauses(Syntax& generator) {
        while (at("for") || at("if")) {
            deepen();
            const Token clause = take();
            generator.children.push_back(
                clause.text == "for" ? loop() : around(Kind::filter, clause.position, disjunction()));
        }
    }

    Syntax loop() {
        Syntax clause{Kind::loop, token_.position};
        const bool bracketed = accept("(");
        do {
            if (token_.kind != Token::Kind::name) unexpected("the name of a loop variable");
            clause.children.push_back(word(Kind::name));
        } while (accept(","));
        if (bracketed) expect(")");
        expect("in");
        clause.children.push_back(disjunction());
        return clause;
    }

    Syntax conditional() {
        Syntax value = disjunction();
        if (!at("if")) return value;
        Syntax choice = around(Kind::conditional, take().position, std::move(value));
        choice.children.push_back(disjunction());
        expect("else");
        choice.children.push_back(nested(&Parser::conditional));
        return choice;
    }

    Syntax disjunction() { return chain(Kind::logic, {"or"}, &Parser::conjunction); }
    Syntax conjunction() { return chain(Kind::logic, {"and"}, &Parser::inversion); }

    Syntax inversion() {
        const std::size_t position = token_.position;
        if (accept("not")) return around(Kind::logical_not, position, nested(&Parser::inversion));
        return chain(Kind::comparison, {"<=", ">=", "==", "!=", "<", ">"}, &Parser::sum);
    }

    Syntax sum() { return chain(Kind::arithmetic, {"+", "-"}, &Parser::product); }
    Syntax product() { return chain(Kind::arithmetic, {"*", "/", "@", "//", "%"}, &Parser::factor); }

    Syntax factor() {
        const std::size_t position = token_.position;
        if (accept("-")) return around(Kind::negation, position, nested(&Parser::factor));
        if (accept("+")) return nested(&Parser::factor);
        Syntax base = nested(&Parser::postfix);
        if (!at("**") && !at("^")) return base;
        Syntax power = around(Kind::arithmetic, token_.position, std::move(base));
        power.children.push_back({Kind::infix, take().position, "^"});
        power.children.push_back(nested(&Parser::factor));
        return power;
    }

    Syntax postfix() {
        Syntax value = atom();
        for (; at("[") || at("."); deepen()) {
            const Token opening = take();
            if (opening.text == "[") {
                value = around(Kind::index, opening.position, std::move(value));
                read_items(value, "]", &Parser::subscript);
            } else if (token_.text == "T") {
                value = around(Kind::transpose, take().position, std::move(value));
            } else {
                throw FormulaError(opening.position, "only .T may follow a dot; write functions as f(x)");
            }
        }
        return value;
    }

    void read_items(Syntax& parent, std::string_view closing, Level item) {
        while (!accept(closing)) {
            parent.children.push_back((this->*item)());
            if (!accept(",") && !at(closing)) unexpected(concat("'", closing, "'"));
        }
    }

    Syntax subscript() {
        const auto part = [this] { return at(":") || at(",") || at("]") ? Syntax() : conditional(); };
        const std::size_t position = token_.position;
        Syntax start = at(":") ? Syntax() : conditional();
        if (!accept(":")) return start;
        Syntax slice = around(Kind::slice, position, std::move(start));
        slice.children.push_back(part());
        slice.children.push_back(accept(":") ? part() : Syntax());
        return slice;
    }

    Syntax argument() {
        if (token_.kind != Token::Kind::name ||
            read_token(text_, token_.position + token_.text.size()).text != "=")
            return element();
        Syntax keyword = word(Kind::keyword);
        take();
        keyword.children.push_back(conditional());
        return keyword;
    }

    Syntax atom() {
        if (token_.kind == Token::Kind::number) {
            Syntax number = word(Kind::number);
            const std::optional<double> value = parse_number(number.text);
            if (!value)
                throw FormulaError(number.position,
                                   concat("'", number.text, "' is not a number that a double can hold"));
            number.number = *value;
            return number;
        }
        if (token_.kind == Token::Kind::name) {
            Syntax name = word(Kind::name);
            if (!accept("(")) return name;
            name.kind = Kind::call;
            read_items(name, ")", &Parser::argument);
            return name;
        }
        if (!at("(") && !at("[")) unexpected("a number, a name or a bracket");
        Syntax list{Kind::list, token_.position};
        list.text = take().text;
        const bool is_round = list.text == "(";
        read_items(list, is_round ? ")" : "]", &Parser::element);
        const bool is_one_value =
            list.children.size() == 1 && (is_round || list.children[0].kind == Kind::generator);
        return is_one_value ? std::move(list.children[0]) : std::move(list);
    }

    std::string_view text_;
    Token token_;
    int depth_ = 0;
};

}  // namespace

Syntax parse(std::string_view text) { return Parser(text).whole_formula(); }

Syntax parse_clauses(std::string_view text) { return Parser(text).whole_clauses(); }

}  // namespace proxlag::formula
