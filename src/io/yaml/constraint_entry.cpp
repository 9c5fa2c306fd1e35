#include "io/yaml/sections.hpp"
#include "model/array.hpp"

namespace proxlag {
namespace {

/// The side of an inequality that must be 0 or more.
Expression slack(const YamlNode& node, FormulaReader& formulas) {
    const Constraint inequality = formulas.condition(node);
    const auto is_absent = [](const Expression& bound) {
        return bound.shape().rank == 0 && std::isinf(model::entry(bound, 0).value);
    };
    if (inequality.set) node.fail("expected a formula, or a single inequality");
    if (is_absent(inequality.upper)) return inequality.rows - inequality.lower;
    if (!is_absent(inequality.lower)) node.fail("expected a formula, or a single inequality");
    return inequality.upper - inequality.rows;
}

Constraint structured_constraint(const std::string& kind, const YamlNode& list, FormulaReader& formulas) {
    if (kind == "positive_semidefinite" || kind == "psd") return positive_semidefinite(formulas.value(list));
    const std::vector<YamlNode> parts = list.items();
    if (kind == "either_or") {
        std::vector<Constraint> alternatives;
        alternatives.reserve(parts.size());
        for (const YamlNode& part : parts) alternatives.push_back(formulas.condition(part));
        return either_or(alternatives);
    }
    if (parts.size() != 2)
        list.fail(kind, " takes a list of two formulas, not ", parts.size(), "; put quotes around each");
    if (kind == "second_order_cone") {
        const Expression height = formulas.value(parts[0]);
        return second_order_cone(height, formulas.value(parts[1]));
    }
    const Expression first = slack(parts[0], formulas);
    const Expression second = slack(parts[1], formulas);
    return kind == "vanishing" ? vanishing(first, second) : complementary(first, second);
}

}  // namespace

void read_constraint(const std::string& name, const YamlNode& entry, FormulaReader& formulas, Model& model) {
    if (!entry.is_map())
        return formulas.constraints(entry,
                                    [&](const Constraint& constraint) { model.constrain(name, constraint); });

    entry.allow_keys({"complementary", "either_or", "vanishing", "second_order_cone", "positive_semidefinite",
                      "psd", "for"});
    std::vector<YamlNode::Entry> kinds = entry.entries();
    std::erase_if(kinds, [](const YamlNode::Entry& kind) { return kind.key.text() == "for"; });
    if (kinds.size() != 1)
        entry.fail("expected exactly one of complementary, either_or, vanishing, second_order_cone and psd");
    formulas.repeat(entry, [&] {
        model.constrain(name, structured_constraint(kinds[0].key.text(), kinds[0].value, formulas));
    });
}

}  // namespace proxlag
