#include "model/named_terms.hpp"

#include <algorithm>

#include "model/array.hpp"
#include "proxlag/catalogue.hpp"
#include "support/text.hpp"

namespace proxlag {
namespace {

using Layout = TermKind::Layout;
using Size = TermKind::Size;

Index whole(double value) { return model::whole_number(value, "at_most"); }

using Values = ConstVectorRef;

std::vector<TermKind> kinds_of_entries() {
    return {
        {"box",
         Layout::entries,
         {{"lower", -infinity}, {"upper", infinity}},
         [](Values a, Size) { return terms::box(a[0], a[1]); }},
        {"l1", Layout::entries, {{"weight", 1}}, [](Values a, Size) { return terms::l1(a[0]); }, true},
        {"l0", Layout::entries, {{"weight", 1}}, [](Values a, Size) { return terms::l0(a[0]); }},
        {"lp", Layout::entries, {{"weight", 1}, {"p"}}, [](Values a, Size) { return terms::lp(a[0], a[1]); }},
        {"elastic_net",
         Layout::entries,
         {{"l1"}, {"l2"}},
         [](Values a, Size) { return terms::elastic_net(a[0], a[1]); },
         true},
        {"mcp",
         Layout::entries,
         {{"weight", 1}, {"gamma", 3}},
         [](Values a, Size) { return terms::mcp(a[0], a[1]); }},
        {"scad",
         Layout::entries,
         {{"weight", 1}, {"gamma", 3.7}},
         [](Values a, Size) { return terms::scad(a[0], a[1]); }},
        {"finite_set",
         Layout::whole,
         {{"values"}},
         [](Values a, Size) {
             return terms::finite_set({a.begin(), a.end()});
         }},
        {"on_off",
         Layout::entries,
         {{"lower"}, {"upper", infinity}},
         [](Values a, Size) { return terms::on_off(a[0], a[1]); }},
    };
}

std::vector<TermKind> kinds_of_groups_and_matrices() {
    return {
        {"cardinality",
         Layout::groups,
         {{"at_most"}},
         [](Values a, Size s) { return terms::cardinality(whole(a[0]), s.group); }},
        {"group_cardinality",
         Layout::groups,
         {{"at_most"}},
         [](Values a, Size s) { return terms::group_cardinality(whole(a[0]), s.group); }},
        {"group_l2",
         Layout::groups,
         {{"weight", 1}},
         [](Values a, Size s) { return terms::group_l2(a[0], s.group); },
         true},
        {"simplex",
         Layout::groups,
         {{"total", 1}},
         [](Values a, Size s) { return terms::simplex(a[0], s.group); }},
        {"ball",
         Layout::groups,
         {{"radius", 1}},
         [](Values a, Size s) { return terms::ball(a[0], s.group); }},
        {"sphere",
         Layout::groups,
         {{"radius", 1}},
         [](Values a, Size s) { return terms::sphere(a[0], s.group); }},
        {"nuclear_norm",
         Layout::matrix,
         {{"weight", 1}},
         [](Values a, Size s) { return terms::nuclear_norm(a[0], s.shape.rows, s.shape.columns); }},
        {"rank",
         Layout::matrix,
         {{"at_most"}},
         [](Values a, Size s) { return terms::rank(whole(a[0]), s.shape.rows, s.shape.columns); }},
        {"orthonormal",
         Layout::matrix,
         {},
         [](Values, Size s) { return terms::orthonormal(s.shape.rows, s.shape.columns); }},
        {"largest_eigenvalue",
         Layout::matrix,
         {{"weight", 1}},
         [](Values a, Size s) { return terms::largest_eigenvalue(a[0], s.shape.rows); }},
        {"total_variation",
         Layout::vector_or_matrix,
         {{"weight", 1}, {"isotropic", 1}},
         [](Values a, Size s) {
             return terms::total_variation(a[0], s.shape.rows, s.shape.columns, a[1] != 0);
         }},
        {"positive_semidefinite",
         Layout::matrix,
         {},
         [](Values, Size s) { return terms::positive_semidefinite(s.shape.rows); }},
    };
}

const std::vector<TermKind>& term_kinds() {
    static const std::vector<TermKind> kinds = [] {
        std::vector<TermKind> joined = kinds_of_entries();
        std::ranges::move(kinds_of_groups_and_matrices(), std::back_inserter(joined));
        return joined;
    }();
    return kinds;
}

std::shared_ptr<const SparseMatrix> sparse_constant(const TermKind& kind, const Expression& matrix,
                                                    Shape variables) {
    if (!kind.is_composable) reject("only l1, elastic_net and group_l2 take a matrix");
    if (matrix.shape().rank != 2 || variables != Shape(matrix.shape().columns)) {
        reject("cannot apply ", model::describe(matrix.shape()), " to ", model::describe(variables));
    }
    const auto data = model::data_of(model::frozen(matrix, "a term's matrix"));
    return std::make_shared<SparseMatrix>(data->is_sparse() ? data->sparse()
                                                            : SparseMatrix(data->dense().sparseView()));
}

}  // namespace

const TermKind& term_kind(std::string_view name) {
    if (name == "psd") name = "positive_semidefinite";
    std::vector<std::string> names;
    for (const TermKind& kind : term_kinds()) {
        if (kind.name == name) return kind;
        names.push_back(kind.name);
    }
    const std::string hint = suggestion(name, names);
    reject("unknown type of term '", name, "'", hint.empty() ? "; the types are " + join(names) : hint);
}

void add_named_term(Model& model, const TermKind& kind, const Expression& variables,
                    std::vector<Expression> arguments, Index group_size,
                    const std::optional<Expression>& matrix) {
    const Shape shape = variables.shape();
    if (kind.layout == Layout::matrix && shape.rank != 2)
        reject(kind.name, " applies to a matrix, not to ", model::describe(shape));
    const auto outer_matrix = matrix ? sparse_constant(kind, *matrix, shape) : nullptr;
    const auto add = [&](const Expression& part, const std::vector<Expression>& values) {
        model.add_nonsmooth(
            part, concatenate(values),
            [make = kind.make, size = Size{shape, group_size}, outer_matrix](ConstVectorRef numbers) {
                return outer_matrix ? terms::composed(make(numbers, size), *outer_matrix)
                                    : make(numbers, size);
            });
    };
    const auto is_array = [](const Expression& argument) { return argument.size() != 1; };
    const auto array = std::ranges::find_if(arguments, is_array);
    if (array == arguments.end() || kind.name == "finite_set") return add(variables, arguments);
    const std::string& name = kind.arguments[array - arguments.begin()].name;
    const bool has_groups = kind.layout == Layout::groups && group_size > 0 && shape.size() % group_size == 0;
    if ((kind.layout != Layout::entries && !has_groups) || matrix || kind.name == "group_cardinality")
        reject(kind.name, ": ", name, " must be one number");

    const Shape each = has_groups ? Shape(shape.size() / group_size) : shape;
    if (has_groups && array->shape() != each)
        reject(kind.name, ": ", name, " must be one number, or one for each of the ", each.rows, " groups");
    for (Expression& argument : arguments)
        argument = reshape(model::broadcast_to(argument, each), each.size());
    const Expression flat = has_groups ? reshape(transpose(variables), {each.rows, group_size})
                                       : reshape(variables, shape.size());
    for (Index k = 0; k < each.size(); ++k) {
        std::vector<Expression> values;
        values.reserve(arguments.size());
        for (const Expression& argument : arguments) values.push_back(argument[k]);
        add(flat[k], values);
    }
}

}  // namespace proxlag
