#include "model/built_model.hpp"

#include <algorithm>

#include "model/array.hpp"
#include "model/formulas.hpp"
#include "support/numeric.hpp"
#include "support/text.hpp"

namespace proxlag {

void ModelProblem::set_parameter(std::string_view name, double value) {
    set_parameter(name, Eigen::Map<const Matrix>(&value, 1, 1));
}

void ModelProblem::set_parameter(std::string_view name, const Eigen::Ref<const Matrix>& /*value*/) {
    reject("unknown parameter '", name, "'; this problem has none");
}

namespace model {

void BuiltModel::assign(Vector Problem::*vector, const Numbers& numbers) {
    this->*vector = Eigen::Map<const Vector>(numbers.values.data(), count(numbers.values));
    for (const auto& [position, source] : numbers.bindings) followers_.push_back({vector, position, source});
}

void BuiltModel::remake_terms() {
    for (Index k = 0; k < count(recipes); ++k) {
        TermRecipe& recipe = recipes[k];
        recipe.arguments.refresh(passive);
        const std::vector<double>& arguments = recipe.arguments.values;
        if (nonsmooth[k].function && arguments == recipe.used) continue;
        nonsmooth[k].function = recipe.factory(Eigen::Map<const Vector>(arguments.data(), count(arguments)));
        recipe.used = arguments;
    }
}

const BuiltModel::Parameter& BuiltModel::find_parameter(std::string_view name) const {
    const auto found = std::ranges::find(parameters, name, &Parameter::name);
    if (found == parameters.end()) {
        std::vector<std::string> names;
        for (const Parameter& parameter : parameters) names.push_back(parameter.name);
        reject("unknown parameter '", name, "'", suggestion(name, names));
    }
    return *found;
}

Matrix BuiltModel::parameter(std::string_view name) const {
    const Parameter& found = find_parameter(name);
    return Matrix::NullaryExpr(found.shape.rows, found.shape.columns, [&](Index i, Index j) {
        return passive[found.first + static_cast<int>(i * found.shape.columns + j)];
    });
}

Vector BuiltModel::parameter_entries() const {
    Index size = 0;
    for (const Parameter& each : parameters) size += each.shape.size();
    Vector entries(size);
    for (Index k = 0; const Parameter& each : parameters) {
        for (int id = each.first; id < each.first + each.shape.size(); ++id) entries[k++] = passive[id];
    }
    return entries;
}

void BuiltModel::set_parameter_entries(ConstVectorRef entries) {
    if (same_bits(entries, parameter_entries())) return;
    passive.set_parameters(entries);
    follow_parameters();
}

void BuiltModel::check_terms_of_formulas() const {
    if (!formulas) return;
    for (const Formulas::Term& term : formulas->terms) {
        if (term.recipe.arguments.bindings.empty()) continue;
        Numbers arguments = term.recipe.arguments;
        arguments.refresh(passive);
        term.recipe.factory(Eigen::Map<const Vector>(arguments.values.data(), count(arguments.values)));
    }
}

void BuiltModel::set_parameter(std::string_view name, const Eigen::Ref<const Matrix>& value) {
    const Parameter* const found = &find_parameter(name);
    const Shape shape = found->shape;
    if (value.rows() != shape.rows || value.cols() != shape.columns) {
        reject("parameter '", name, "' is ", describe(shape), ", not ",
               describe({value.rows(), value.cols()}));
    }
    if (value.hasNaN()) reject("parameter '", name, "' cannot be NaN");
    const auto entry_at = [&](int k) { return value(k / shape.columns, k % shape.columns); };
    for (int k = 0; k < shape.size(); ++k) {
        if (passive.is_frozen(found->first + k) && passive[found->first + k] != entry_at(k)) {
            reject("parameter '", name,
                   "' sets a size, an index or a data matrix, so the model must be built again to change it");
        }
    }
    for (int k = 0; k < shape.size(); ++k) {
        earlier_value[k] = passive[found->first + k];
        passive.set(found->first + k, entry_at(k));
    }
    try {
        follow_parameters();
    } catch (...) {
        for (int k = 0; k < shape.size(); ++k) passive.set(found->first + k, earlier_value[k]);
        passive.update();
        remake_terms();
        throw;
    }
}

void BuiltModel::copy_parameters(const BuiltModel& source) {
    bool has_changed = false;
    for (const Parameter& parameter : source.parameters) {
        for (int id = parameter.first; id < parameter.first + parameter.shape.size(); ++id) {
            has_changed = has_changed || passive[id] != source.passive[id];
            passive.set(id, source.passive[id]);
        }
    }
    if (has_changed) follow_parameters();
}

void BuiltModel::follow_parameters() {
    passive.update();
    // These may refuse, so they come before anything that a user could have set by hand is overwritten.
    check_terms_of_formulas();
    remake_terms();
    ++revision;
    refresh(passive);
    for (const Follower& follower : followers_)
        (this->*follower.vector)[follower.position] = passive[follower.source];
}

}  // namespace model
}  // namespace proxlag
