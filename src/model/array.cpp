#include "model/array.hpp"

#include <algorithm>

#include "support/limits.hpp"
#include "support/numeric.hpp"
#include "support/text.hpp"

namespace proxlag::model {
namespace {

/// A constant matrix this large stays a constant when a parameter scales it, so that it can be multiplied
/// fast.
constexpr Index large_constant = 10000;

/// A vector acts as a row.
Scalar broadcast_entry(const Expression& e, Shape own, Shape result, Index i, Index j) {
    if (own.rank == 2) return entry(e, own.rows == 1 ? 0 : i, own.columns == 1 ? 0 : j);
    return entry(e, own.rows == 1 ? 0 : result.rank == 2 ? j : i, 0);
}

bool is_large_constant(const Expression& e) {
    return data_of(e) && e.shape().rank == 2 && e.size() >= large_constant;
}

/// Applies an operation to the stored entries only, if that is all that it changes.
std::optional<Expression> keep_sparse(Op op, const Expression& a, const Expression& b, Shape shape) {
    const auto data = data_of(a);
    if (!data || !data->is_sparse() || Access::graph(b) || shape != a.shape()) return std::nullopt;
    if (op != Op::multiply && op != Op::divide && (is_binary(op) || compute(op, 0, 0) != 0))
        return std::nullopt;
    SparseMatrix result = data->sparse();
    const Shape other = b.shape();
    for (Index j = 0; j < result.cols(); ++j) {
        for (SparseMatrix::InnerIterator stored(result, j); stored; ++stored) {
            stored.valueRef() =
                compute(op, stored.value(), broadcast_entry(b, other, shape, stored.row(), j).value);
        }
    }
    return from_data(DataMatrix(result), shape);
}

}  // namespace

Expression Access::from_scalar(const GraphPointer& graph, Scalar scalar) {
    Expression e(scalar.value);
    if (scalar.kind != Kind::constant) e.graph_ = graph;
    e.node_ = scalar.id;
    e.kind_ = static_cast<unsigned char>(scalar.kind);
    return e;
}

Expression Access::from_array(const GraphPointer& graph, Array array) {
    Expression e;
    e.graph_ = graph;
    e.array_ = std::make_shared<const Array>(std::move(array));
    return e;
}

std::string describe(Shape shape) {
    if (shape.rank == 0) return "a scalar";
    return shape.rank == 1 ? concat("a vector of ", shape.rows)
                           : concat("a ", shape.rows, " x ", shape.columns, " matrix");
}

void check_array_size(Shape shape) {
    if (shape.rows < 0 || shape.columns < 0) reject("a size cannot be negative, as in ", describe(shape));
    if (std::max(shape.rows, shape.columns) > limits::array_entries || shape.size() > limits::array_entries) {
        reject(describe(shape), " exceeds the limit of ", limits::array_entries, " entries");
    }
}

bool has_variables(const Expression& e) {
    const Array* array = Access::array(e);
    return array != nullptr ? std::ranges::any_of(array->entries, &Scalar::is_active)
                            : Access::scalar(e).is_active();
}

const GraphPointer& common_graph(const GraphPointer& a, const GraphPointer& b) {
    if (a && b && a != b) reject("these expressions belong to different models");
    return a ? a : b;
}

Expression from_data(DataMatrix data, Shape shape) {
    return Access::from_array(nullptr, {shape, {}, std::make_shared<const DataMatrix>(std::move(data))});
}

Shape broadcast_shape(Shape a, Shape b) {
    const auto join_lengths = [&](Index first, Index second) {
        if (first != second && first != 1 && second != 1)
            reject("the shapes do not match: ", describe(a), " and ", describe(b));
        return first == 1 ? second : first;
    };
    if (a.rank == 0 || b.rank == 0) return a.rank == 0 ? b : a;
    if (a.rank == 1 && b.rank == 1) return join_lengths(a.rows, b.rows);
    const auto as_matrix = [](Shape shape) { return shape.rank == 1 ? Shape(1, shape.rows) : shape; };
    return {join_lengths(as_matrix(a).rows, as_matrix(b).rows),
            join_lengths(as_matrix(a).columns, as_matrix(b).columns)};
}

Expression broadcast_to(const Expression& e, Shape shape) {
    const Shape own = e.shape();
    if (own == shape) return e;
    if (broadcast_shape(own, shape) != shape) reject("expected ", describe(shape), ", not ", describe(own));
    return tabulate(Access::graph(e), shape,
                    [&](Index i, Index j) { return broadcast_entry(e, own, shape, i, j); });
}

Expression entrywise(Op op, const Expression& a, const Expression& b) {
    const GraphPointer& graph = common_graph(Access::graph(a), Access::graph(b));
    if (Access::array(a) == nullptr && Access::array(b) == nullptr) {
        return Access::from_scalar(graph, apply_in(graph, op, Access::scalar(a), Access::scalar(b)));
    }
    if (graph && (is_large_constant(a) || is_large_constant(b)) && !has_variables(a) && !has_variables(b) &&
        std::min(a.shape().rank, b.shape().rank) < 2) {
        return entrywise(op, frozen(a, "a factor"), frozen(b, "a factor"));
    }
    const Shape first = a.shape();
    const Shape second = b.shape();
    const Shape shape = broadcast_shape(first, second);
    if (auto sparse = keep_sparse(op, a, b, shape)) return *sparse;
    if (auto sparse = op == Op::multiply ? keep_sparse(op, b, a, shape) : std::nullopt) return *sparse;
    if ((op == Op::add || op == Op::subtract) && !graph && first == second && first.rank == 2 &&
        data_of(a)->is_sparse() && data_of(b)->is_sparse()) {
        return SparseMatrix(data_of(a)->sparse() + (op == Op::add ? 1.0 : -1.0) * data_of(b)->sparse());
    }
    if (graph) check_operation_count(graph->size() + shape.size());
    return tabulate(graph, shape, [&](Index i, Index j) {
        return apply_in(graph, op, broadcast_entry(a, first, shape, i, j),
                        broadcast_entry(b, second, shape, i, j));
    });
}

Expression reduce(Op op, const Expression& a, std::optional<int> axis) {
    const Shape shape = a.shape();
    if (axis && (*axis >= shape.rank || *axis < -shape.rank)) reject(describe(shape), " has no axis ", *axis);
    const bool whole = !axis || shape.rank == 1;
    const bool down = !whole && (*axis == 0 || *axis == -2);
    const Index length = whole ? shape.size() : down ? shape.rows : shape.columns;
    if (length == 0 && op != Op::add && op != Op::multiply) reject("there are no entries to choose from");
    if (const auto data = data_of(a); data && data->is_sparse() && op == Op::add) {
        if (whole) return data->sparse().sum();
        return down ? Vector(data->sparse().transpose() * Vector::Ones(shape.rows))
                    : Vector(data->sparse() * Vector::Ones(shape.columns));
    }
    check_array_size(shape);
    const GraphPointer& graph = Access::graph(a);
    return tabulate(
        graph, whole ? Shape() : Shape(down ? shape.columns : shape.rows), [&](Index line, Index) {
            Scalar result = op == Op::add ? 0 : 1;
            for (Index k = 0; k < length; ++k) {
                const Scalar next = whole ? entry(a, k) : down ? entry(a, k, line) : entry(a, line, k);
                result = k == 0 ? next : apply_in(graph, op, result, next);
            }
            return result;
        });
}

Expression frozen(const Expression& e, const char* role) {
    if (!Access::graph(e)) return e;
    return tabulate(nullptr, e.shape(), [&](Index i, Index j) {
        const Scalar scalar = entry(e, i, j);
        if (scalar.is_active()) reject(role, " cannot depend on variables");
        if (scalar.kind == Kind::passive) Access::graph(e)->passive.freeze(scalar.id);
        return scalar.value;
    });
}

Index whole_number(const Expression& e, const char* role) {
    if (Access::array(e) != nullptr) reject(role, " must be one number, not ", describe(e.shape()));
    const double value = Access::scalar(Access::graph(e) ? frozen(e, role) : e).value;
    // 0.3 / 0.1 is meant to be 3.
    const double nearest = std::nearbyint(value);
    if (!(std::abs(value - nearest) <= 1e-12 * std::abs(nearest)))
        reject(role, " must be a whole number, not ", value);
    if (std::abs(nearest) > 1e15) reject(role, " is too large: ", value);
    return static_cast<Index>(nearest);
}

}  // namespace proxlag::model
