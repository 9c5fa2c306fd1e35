#include "io/yaml/formula_reader.hpp"

namespace proxlag {

using formula::Syntax;

namespace {

/// Gives a formula's warnings their place, once it has been evaluated.
class WarningsOfNode {
public:
    WarningsOfNode(const YamlNode& node, formula::Interpreter& interpreter)
        : node_(node), interpreter_(interpreter) {}
    WarningsOfNode(const WarningsOfNode&) = delete;
    WarningsOfNode& operator=(const WarningsOfNode&) = delete;
    ~WarningsOfNode() {
        for (const std::string& warning : interpreter_.take_warnings()) node_.warn(warning);
    }

private:
    const YamlNode& node_;
    formula::Interpreter& interpreter_;
};

bool is_one_dashed_formula(const YamlNode& node) {
    return node.has_dashes() && node.items().size() == 1 && node.items()[0].is_scalar();
}

}  // namespace

template <class Action>
auto FormulaReader::with_syntax(const YamlNode& node, Syntax (*parse)(std::string_view), Action&& action) {
    const std::string& text = node.text();
    try {
        auto found = parsed_.find(&text);
        if (found == parsed_.end()) found = parsed_.emplace(&text, parse(text)).first;
        const WarningsOfNode warnings{node, interpreter_};
        return action(found->second);
    } catch (const formula::FormulaError& error) {
        node.fail_at(error.position, error.what());
    }
}

Expression FormulaReader::number(const YamlNode& node) {
    if (!node.has_dashes()) return value(node);
    if (!is_one_dashed_formula(node))
        node.fail(
            "YAML takes a minus with a space after it, at the start of a line, for a list; remove the space");
    node.warn("the dash is read as a minus sign; remove the space after it, or the dash if it is none");
    const auto parse_negated = [](std::string_view text) { return formula::parse(concat("-", text)); };
    return with_syntax(node.items()[0], parse_negated,
                       [this](const Syntax& syntax) { return interpreter_.value(syntax); });
}

Expression FormulaReader::value(const YamlNode& node) {
    if (is_one_dashed_formula(node))
        node.warn(
            "the dash makes a list of one item; for a minus sign remove the space after it, and for a list "
            "write [ ]");
    return nested_value(node);
}

Expression FormulaReader::nested_value(const YamlNode& node) {
    if (node.is_list()) {
        std::vector<Expression> items;
        for (const YamlNode& item : node.items()) items.push_back(nested_value(item));
        return node.blame([&] { return stack(items); });
    }
    if (const std::optional<double> number = parse_number(node.text())) return *number;
    return with_syntax(node, formula::parse,
                       [this](const Syntax& syntax) { return interpreter_.value(syntax); });
}

void FormulaReader::constraints(const YamlNode& node, const std::function<void(const Constraint&)>& take) {
    with_syntax(node, formula::parse, [&](const Syntax& syntax) {
        interpreter_.for_each(syntax,
                              [&](const Syntax& comparison) { take(interpreter_.constraint(comparison)); });
    });
}

Constraint FormulaReader::condition(const YamlNode& node) {
    return with_syntax(node, formula::parse, [this](const Syntax& syntax) {
        return syntax.kind == Syntax::Kind::comparison || syntax.kind == Syntax::Kind::logic
                   ? interpreter_.alternative(syntax)
                   : Constraint{interpreter_.value(syntax), 0, infinity};
    });
}

void FormulaReader::repeat(const YamlNode& map, const std::function<void()>& body) {
    const std::optional<YamlNode> clauses = map.find("for");
    if (!clauses) return map.blame(body);
    with_syntax(*clauses, formula::parse_clauses, [&](const Syntax& syntax) {
        interpreter_.for_each(syntax, [&](const Syntax&) { map.blame(body); });
    });
}

}  // namespace proxlag
