#pragma once

#include "io/formula/interpreter.hpp"
#include "io/yaml/yaml_node.hpp"

namespace proxlag {

/// Evaluates the formulas in YAML nodes, and shows their mistakes in the file.
class FormulaReader {
public:
    explicit FormulaReader(formula::Scope& scope) : interpreter_(scope) {}

    formula::Scope& scope() { return interpreter_.scope(); }

    /// A formula, or a list of them, or a list of lists.
    Expression value(const YamlNode& node);
    /// The same for a single number, where a list with a dash can only be a formula that starts with a minus.
    Expression number(const YamlNode& node);
    /// Passes on each constraint of a comparison, which may have `for` clauses.
    void constraints(const YamlNode& node, const std::function<void(const Constraint&)>& take);
    /// A comparison; a bare formula must be 0 or more.
    Constraint condition(const YamlNode& node);
    /// Calls `body` for each pass of the map's `for` entry, or once if it has none.
    void repeat(const YamlNode& map, const std::function<void()>& body);

private:
    Expression nested_value(const YamlNode& node);
    template <class Action>
    auto with_syntax(const YamlNode& node, formula::Syntax (*parse)(std::string_view), Action&& action);

    formula::Interpreter interpreter_;
    /// By the address of the node's text, so that a formula in a loop is parsed once.
    std::map<const std::string*, formula::Syntax> parsed_;
};

}  // namespace proxlag
