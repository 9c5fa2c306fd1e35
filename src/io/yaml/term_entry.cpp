#include <algorithm>

#include "io/yaml/sections.hpp"
#include "model/array.hpp"
#include "model/named_terms.hpp"
#include "proxlag/catalogue.hpp"

namespace proxlag {
namespace {

/// The length of each group, with `variables` turned so that the groups are its columns.
Index read_grouping(const YamlNode& entry, FormulaReader& formulas, Expression& variables) {
    const std::optional<YamlNode> by = entry.find("by");
    if (const std::optional<YamlNode> size = entry.find("group_size")) {
        if (by || variables.shape().rank == 2)
            size->fail("group_size is for a vector; a matrix takes 'by: columns' or 'by: rows'");
        return size->blame([&] { return model::whole_number(formulas.value(*size), "group_size"); });
    }
    if (!by) return 0;
    if (by->text() != "columns" && by->text() != "rows")
        by->fail("expected columns or rows", suggestion(by->text(), {"columns", "rows"}));
    if (variables.shape().rank != 2)
        by->fail("'by' needs a matrix, not ", model::describe(variables.shape()));
    if (by->text() == "rows") variables = transpose(variables);
    return variables.shape().rows;
}

void add_term(const TermKind& kind, const YamlNode& entry, FormulaReader& formulas, Model& model) {
    Expression variables = formulas.value(entry.require("of"));
    const Index group_size = read_grouping(entry, formulas, variables);
    std::vector<Expression> arguments;
    for (const auto& [key, fallback] : kind.arguments) {
        const std::optional<YamlNode> node = fallback ? entry.find(key) : entry.require(key);
        arguments.push_back(node ? formulas.value(*node) : *fallback);
    }
    const std::optional<YamlNode> matrix = entry.find("matrix");
    add_named_term(model, kind, variables, arguments, group_size,
                   matrix ? std::optional(formulas.value(*matrix)) : std::nullopt);
}

/// The names of a model at their present values, and the variable t of a model of its own.
class PenaltyScope final : public formula::Scope {
public:
    explicit PenaltyScope(formula::Scope& outer) : outer_(outer) {
        values_.emplace("t", model.variable("t"));
    }

    const Expression* find(const std::string& name) override {
        if (const auto known = values_.find(name); known != values_.end()) return &known->second;
        const Expression* value = outer_.find(name);
        return value != nullptr
                   ? &values_.emplace(name, model::frozen(*value, "a penalty's formula")).first->second
                   : nullptr;
    }
    [[nodiscard]] std::vector<std::string> names() const override { return outer_.names(); }

    Model model;

private:
    formula::Scope& outer_;
    std::map<std::string, Expression> values_;
};

void add_penalty(const YamlNode& entry, FormulaReader& formulas, Model& model) {
    entry.allow_keys({"type", "of", "formula"});
    PenaltyScope scope(formulas.scope());
    scope.model.minimize(FormulaReader(scope).value(entry.require("formula")));
    const std::shared_ptr<Problem> function = scope.model.build();
    const auto value = [function](double t) { return function->objective(Eigen::Map<Vector>(&t, 1)); };
    const auto slope = [function](double t) {
        double derivative = 0;
        function->gradient(Eigen::Map<Vector>(&t, 1), Eigen::Map<Vector>(&derivative, 1));
        return derivative;
    };
    model.add_nonsmooth(formulas.value(entry.require("of")), terms::penalty(value, slope));
}

}  // namespace

void read_term(const YamlNode& entry, FormulaReader& formulas, Model& model) {
    if (!entry.find("type")) {
        for (const YamlNode::Entry& item : entry.entries()) {
            const std::string hint = suggestion(item.key.text(), {"type"});
            if (item.key.text().size() > 2 && !hint.empty())
                item.key.fail("unknown key '", item.key.text(), "'", hint);
        }
    }
    const YamlNode type = entry.require("type");
    if (type.text() == "penalty") return entry.blame([&] { add_penalty(entry, formulas, model); });
    const TermKind& kind = type.blame([&]() -> const TermKind& { return term_kind(type.text()); });
    std::vector<std::string> keys{"type", "of", "for"};
    for (const TermKind::Argument& argument : kind.arguments) keys.push_back(argument.name);
    if (kind.layout == TermKind::Layout::groups) keys.insert(keys.end(), {"by", "group_size"});
    if (kind.is_composable) keys.emplace_back("matrix");
    entry.allow_keys(keys);
    formulas.repeat(entry, [&] { add_term(kind, entry, formulas, model); });
}

}  // namespace proxlag
