#include "io/yaml/formula_reader.hpp"

namespace proxlag {

using formula::Syntax;

template <class Action>
auto FormulaReader::with_syntax(const YamlNode& node, Syntax (*parse)(std::string_view), Action&& action) {
    const std::string& text = node.text();
    try {
        auto found = parsed_.find(&text);
        if (found == parsed_.end()) found = parsed_.emplace(&text, parse(text)).first;
        return action(found->second);
    } catch (const formula::FormulaError& error) {
        node.fail_at(error.position, error.what());
    }
}

Expression FormulaReader::value(const YamlNode& node) {
    if (node.is_list()) {
        std::vector<Expression> items;
        for (const YamlNode& item : node.items()) items.push_back(value(item));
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
        return syntax.kind == Syntax::Kind::comparison || syntax.kind == Syntax::Kind::logic ? interpreter_.alternative(syntax)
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
