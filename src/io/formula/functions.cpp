#include "io/formula/functions.hpp"

#include <numbers>
#include <random>

#include "core/text.hpp"
#include "model/array.hpp"

namespace proxlag::formula {
namespace {

using model::entry;
using model::entrywise;
using model::frozen;
using model::Op;
using model::whole_number;
using Table = std::map<std::string, Function, std::less<>>;

std::optional<int> axis_of(const std::optional<Expression>& axis) {
    if (!axis) return std::nullopt;
    return static_cast<int>(std::clamp<Index>(whole_number(*axis, "axis"), -100, 100));
}

/// From (rows), (rows, columns) or ([rows, columns]).
Shape shape_of(const Expression& rows, const std::optional<Expression>& columns) {
    const auto length = [](const Expression& e) { return whole_number(e, "a size"); };
    if (rows.shape() == Shape(2) && !columns) return shape_of(rows[0], rows[1]);
    const Shape shape = columns ? Shape(length(rows), length(*columns)) : Shape(length(rows));
    model::check_array_size(shape);
    return shape;
}

std::vector<Expression> values_of(const Arguments& arguments) {
    std::vector<Expression> values;
    for (const auto& argument : arguments) values.push_back(*argument);
    return values;
}

Expression stack_rows(std::vector<Expression> parts) {
    if (parts.empty()) reject("there is nothing to stack");
    const auto width = [](const Expression& e) { return e.shape().rank == 2 ? e.shape().columns : e.size(); };
    Index rows = 0;
    for (const Expression& part : parts) {
        if (width(part) != width(parts[0]))
            reject("cannot stack ", model::describe(parts[0].shape()), " and ",
                   model::describe(part.shape()));
        rows += part.shape().rank == 2 ? part.shape().rows : 1;
    }
    return reshape(concatenate(parts), {rows, width(parts[0])});
}

Expression stack_columns(std::vector<Expression> parts) {
    if (std::ranges::all_of(parts, [](const Expression& e) { return e.shape().rank < 2; }))
        return concatenate(parts);
    for (Expression& part : parts) part = transpose(part);
    return transpose(stack_rows(std::move(parts)));
}

/// The generator is fixed by the C++ standard, but its distributions are not, so they are spelt out.
Expression random_array(const Arguments& arguments, bool normal) {
    std::mt19937_64 engine(arguments[2] ? whole_number(*arguments[2], "seed") : 0);
    const auto uniform = [&engine] { return (static_cast<double>(engine() >> 11U) + 0.5) * 0x1p-53; };
    return model::tabulate(nullptr, shape_of(*arguments[0], arguments[1]), [&](Index, Index) {
        const double first = uniform();
        return normal ? std::sqrt(-2 * std::log(first)) * std::cos(2 * std::numbers::pi * uniform()) : first;
    });
}

void add_entrywise(Table& table) {
    using Unary = Expression (*)(const Expression&);
    const std::initializer_list<std::pair<const char*, Unary>> unary{
        {"sqrt", sqrt},
        {"exp", exp},
        {"expm1", expm1},
        {"log", log},
        {"log1p", log1p},
        {"sin", sin},
        {"cos", cos},
        {"tan", tan},
        {"asin", asin},
        {"acos", acos},
        {"atan", atan},
        {"arcsin", asin},
        {"arccos", acos},
        {"arctan", atan},
        {"sinh", sinh},
        {"cosh", cosh},
        {"tanh", tanh},
        {"asinh", asinh},
        {"acosh", acosh},
        {"atanh", atanh},
        {"erf", erf},
        {"abs", abs},
        {"square", square},
        {"logistic", logistic},
        {"softplus", logistic},
        {"sigmoid", sigmoid},
        {"transpose", transpose},
        {"diag", diag},
        {"logdet", logdet},
        {"log2", [](const Expression& x) { return log(x) / std::numbers::ln2; }},
        {"log10", [](const Expression& x) { return log(x) / std::numbers::ln10; }},
        {"sign", [](const Expression& x) { return entrywise(Op::sign, frozen(x, "the argument of sign")); }},
        {"floor",
         [](const Expression& x) { return entrywise(Op::floor, frozen(x, "the argument of floor")); }},
        {"ceil",
         [](const Expression& x) { return -entrywise(Op::floor, -frozen(x, "the argument of ceil")); }},
        {"trace", [](const Expression& x) { return sum(diag(x)); }},
        {"flatten", [](const Expression& x) { return reshape(x, x.size()); }}};
    for (const auto& [name, function] : unary) {
        table[name] = {{"x"}, 1, [apply = function](const Arguments& a) { return apply(*a[0]); }};
    }
    using Binary = Expression (*)(const Expression&, const Expression&);
    const std::initializer_list<std::pair<const char*, Binary>> binary{
        {"pow", pow},
        {"atan2", atan2},
        {"arctan2", atan2},
        {"minimum", minimum},
        {"maximum", maximum},
        {"dot", matmul},
        {"hypot", [](const Expression& a, const Expression& b) { return sqrt(square(a) + square(b)); }},
        {"outer", [](const Expression& a, const Expression& b) {
             return reshape(a, {a.size(), 1}) * reshape(b, b.size());
         }}};
    for (const auto& [name, function] : binary) {
        table[name] = {{"a", "b"}, 2, [apply = function](const Arguments& a) { return apply(*a[0], *a[1]); }};
    }
    table["huber"] = {{"x", "delta"}, 1, [](const Arguments& a) { return huber(*a[0], a[1].value_or(1)); }};
}

/// As in NumPy, the 1-norm of a whole matrix is its largest column sum, and the maximum norm its largest row
/// sum.
Expression norm_of_order(const Expression& x, const std::optional<Expression>& ord, std::optional<int> axis) {
    const double order = !ord ? 2 : ord->size() == 1 ? entry(frozen(*ord, "ord"), 0).value : 0;
    if (order == 2) return norm(x, axis);
    if (order != 1 && order != infinity)
        reject("ord must be 1, 2 or inf; l0 and lp are terms under 'nonsmooth'");
    if (x.shape().rank == 2 && !axis) return amax(sum(abs(x), order == 1 ? 0 : 1));
    return order == 1 ? sum(abs(x), axis) : amax(abs(x), axis);
}

void add_reductions(Table& table) {
    using Reduction = Expression (*)(const Expression&, std::optional<int>);
    const std::initializer_list<std::pair<const char*, Reduction>> reductions{
        {"sum", sum},   {"mean", mean}, {"prod", prod}, {"sum_squares", sum_squares},
        {"amax", amax}, {"amin", amin}};
    for (const auto& [name, function] : reductions) {
        table[name] = {
            {"x", "axis"}, 1, [apply = function](const Arguments& a) { return apply(*a[0], axis_of(a[1])); }};
    }
    table["norm"] = {{"x", "ord", "axis"}, 1, [](const Arguments& a) {
                         return norm_of_order(*a[0], a[1], axis_of(a[2]));
                     }};
    for (const Op op : {Op::minimum, Op::maximum}) {
        const auto extreme = [op](const Arguments& a) {
            if (a.empty()) reject("there are no entries to choose from");
            Expression result = *a[0];
            for (std::size_t k = 1; k < a.size(); ++k) result = entrywise(op, result, *a[k]);
            return a.size() == 1 ? model::reduce(op, result, {}) : result;
        };
        table[op == Op::minimum ? "min" : "max"] = {{}, 0, extreme, true};
    }
    table["len"] = {{"x"}, 1, [](const Arguments& a) {
                        if (a[0]->shape().rank == 0) reject("a scalar has no length");
                        return static_cast<double>(a[0]->shape().rows);
                    }};
    table["shape"] = {{"x"}, 1, [](const Arguments& a) {
                          const Shape shape = a[0]->shape();
                          return model::tabulate(nullptr, shape.rank, [&](Index k, Index) {
                              return static_cast<double>(k == 0 ? shape.rows : shape.columns);
                          });
                      }};
}

void add_rearrangements(Table& table) {
    table["reshape"] = {{"x", "rows", "columns"}, 2, [](const Arguments& a) {
                            return reshape(*a[0], shape_of(*a[1], a[2]));
                        }};
    table["concat"] =
        table["concatenate"] = {{}, 0, [](const Arguments& a) { return concatenate(values_of(a)); }, true};
    table["vstack"] = {{}, 0, [](const Arguments& a) { return stack_rows(values_of(a)); }, true};
    table["hstack"] = {{}, 0, [](const Arguments& a) { return stack_columns(values_of(a)); }, true};
    table["diff"] = {{"x", "axis"}, 1, [](const Arguments& a) {
                         const Expression& x = *a[0];
                         const Slice later{.start = 1};
                         const Slice earlier{.stop = -1};
                         const bool down = x.shape().rank < 2 || axis_of(a[1]) == 0;
                         return down ? x[later] - x[earlier] : x(all, later) - x(all, earlier);
                     }};
    table["cumsum"] = {{"x"}, 1, [](const Arguments& a) {
                           const model::GraphPointer& graph = model::Access::graph(*a[0]);
                           model::Scalar total = 0;
                           return model::tabulate(graph, a[0]->size(), [&](Index k, Index) {
                               return total = model::apply_in(graph, Op::add, total, entry(*a[0], k));
                           });
                       }};
}

void add_constant_arrays(Table& table) {
    for (const double value : {0.0, 1.0}) {
        table[value == 0 ? "zeros" : "ones"] = {{"rows", "columns"}, 1, [value](const Arguments& a) {
                                                    return model::broadcast_to(value, shape_of(*a[0], a[1]));
                                                }};
    }
    for (const bool normal : {false, true}) {
        table[normal ? "randn" : "rand"] = {
            {"rows", "columns", "seed"}, 1, [normal](const Arguments& a) { return random_array(a, normal); }};
    }
    table["eye"] = {
        {"size"}, 1, [](const Arguments& a) { return diag(model::broadcast_to(1, shape_of(*a[0], {}))); }};
    table["range"] =
        table["arange"] = {{"start", "stop", "step"}, 1, [](const Arguments& a) {
                               const Range range(a);
                               return model::tabulate(nullptr, range.length, [&](Index k, Index) {
                                   return static_cast<double>(range.start + k * range.step);
                               });
                           }};
    table["linspace"] = {{"start", "stop", "count"}, 3, [](const Arguments& a) {
                             const Shape shape = shape_of(*a[2], {});
                             const auto gaps = static_cast<double>(std::max<Index>(shape.rows - 1, 1));
                             const Expression shares = model::tabulate(nullptr, shape, [&](Index k, Index) {
                                 return static_cast<double>(k) / gaps;
                             });
                             return (1 - shares) * *a[0] + shares * *a[1];
                         }};
}

}  // namespace

Expression apply_infix(const std::string& symbol, const Expression& a, const Expression& b) {
    if (symbol == "//" || symbol == "%") {
        const char* role = "an operand of // or %";
        const Expression quotient =
            model::entrywise(model::Op::floor, model::frozen(a, role) / model::frozen(b, role));
        return symbol == "%" ? a - quotient * b : quotient;
    }
    switch (symbol[0]) {
        case '+': return a + b;
        case '-': return a - b;
        case '*': return a * b;
        case '/': return a / b;
        case '@': return matmul(a, b);
        default: return pow(a, b);
    }
}

Range::Range(const Arguments& arguments) {
    const Index stop = whole_number(arguments[1] ? *arguments[1] : *arguments[0], "the end of a range");
    if (arguments[1]) start = whole_number(*arguments[0], "the start of a range");
    if (arguments[2]) step = whole_number(*arguments[2], "the step of a range");
    if (step == 0) reject("the step of a range cannot be 0");
    length = std::max<Index>(0, (stop - start + step - (step > 0 ? 1 : -1)) / step);
}

const Table& functions() {
    static const Table table = [] {
        Table all_functions;
        add_entrywise(all_functions);
        add_reductions(all_functions);
        add_rearrangements(all_functions);
        add_constant_arrays(all_functions);
        return all_functions;
    }();
    return table;
}

}  // namespace proxlag::formula
