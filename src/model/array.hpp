// What an Expression is inside, and the few operations that all the others are built from.
#pragma once

#include <string>

#include "model/graph.hpp"
#include "proxlag/expression.hpp"
#include "support/limit_poll.hpp"

namespace proxlag {
class Model;
}

namespace proxlag::model {

using GraphPointer = std::shared_ptr<Graph>;

/// A constant has `data`, in which a vector is a column. Anything else has `entries`, row after row.
struct Array {
    Shape shape;
    std::vector<Scalar> entries;
    std::shared_ptr<const DataMatrix> data;
    /// If one is set, the array is that row or column of sparse `data`. A copy would have all its zeros.
    Index row = -1, column = -1;

    [[nodiscard]] bool is_line() const { return row >= 0 || column >= 0; }
};

struct Access {
    static const GraphPointer& graph(const Expression& e) { return e.graph_; }
    static const Array* array(const Expression& e) { return e.array_.get(); }
    static Scalar scalar(const Expression& e) { return {static_cast<Kind>(e.kind_), e.node_, e.value_}; }
    static Index row_count(const Model& model);
    static Expression from_scalar(const GraphPointer& graph, Scalar scalar);
    static Expression from_array(const GraphPointer& graph, Array array);

    /// The positions that a subscript picks from an axis of this length.
    static std::vector<Index> positions(const Subscript& subscript, Index length);
    static bool is_list(const Subscript& subscript) { return !subscript.position_ && !subscript.slice_; }
    static bool is_all(const Subscript& subscript) {
        const std::optional<Slice>& slice = subscript.slice_;
        return slice && !slice->start && !slice->stop && slice->step == 1;
    }
    static const std::optional<Index>& single(const Subscript& subscript) { return subscript.position_; }
};

inline Scalar entry(const Expression& e, Index row, Index column) {
    const Array* array = Access::array(e);
    if (array == nullptr) return Access::scalar(e);
    if (array->is_line())
        return array->row >= 0 ? array->data->at(array->row, row) : array->data->at(row, array->column);
    return array->data ? array->data->at(row, column) : array->entries[row * array->shape.columns + column];
}

/// Counted row after row.
inline Scalar entry(const Expression& e, Index position) {
    const Array* array = Access::array(e);
    if (array == nullptr || array->shape.columns == 1) return entry(e, position, 0);
    return entry(e, position / array->shape.columns, position % array->shape.columns);
}

/// The data of a constant vector or matrix, or null; null too for a line of a sparse matrix.
inline std::shared_ptr<const DataMatrix> data_of(const Expression& e) {
    return Access::array(e) != nullptr && !Access::array(e)->is_line() ? Access::array(e)->data : nullptr;
}

/// "a scalar", "a vector of 3" or "a 2 x 3 matrix".
std::string describe(Shape shape);
void check_array_size(Shape shape);
bool has_variables(const Expression& e);
/// The graph that two expressions share, or null if both are constant.
const GraphPointer& common_graph(const GraphPointer& a, const GraphPointer& b);
Expression from_data(DataMatrix data, Shape shape);

/// Applies an operation within `graph`, which is null where all operands are constants.
inline Scalar apply_in(const GraphPointer& graph, Op op, Scalar a, Scalar b = 0) {
    return graph ? graph->apply(op, a, b) : compute(op, a.value, b.value);
}

/// An expression whose entries are make(row, column); a vector is a column.
template <class Make>
Expression tabulate(const GraphPointer& graph, Shape shape, Make&& make) {
    if (shape.rank == 0) return Access::from_scalar(graph, make(0, 0));
    check_array_size(shape);
    if (!graph) {
        Matrix data(shape.rows, shape.columns);
        for (Index i = 0; i < shape.rows; ++i) {
            for (Index j = 0; j < shape.columns; ++j) {
                check_limits_at(i * shape.columns + j);
                data(i, j) = Scalar(make(i, j)).value;
            }
        }
        return from_data(DataMatrix(std::move(data)), shape);
    }
    Array array{shape, {}, nullptr};
    array.entries.reserve(shape.size());
    for (Index i = 0; i < shape.rows; ++i) {
        for (Index j = 0; j < shape.columns; ++j) array.entries.push_back(make(i, j));
    }
    return Access::from_array(graph, std::move(array));
}

/// As operator(), but two lists pick pairs of a row and a column.
Expression index_as_numpy(const Expression& e, const Subscript& rows, const Subscript& columns);

Shape broadcast_shape(Shape a, Shape b);
Expression broadcast_to(const Expression& e, Shape shape);
Expression entrywise(Op op, const Expression& a, const Expression& b = 0);
Expression reduce(Op op, const Expression& a, std::optional<int> axis);

/// The present values of an expression without variables, as a constant. The parameters in it can no
/// longer change, since they are shaping the model. `role` says in messages what it is used as.
Expression frozen(const Expression& e, const char* role);
/// The value of such a scalar, which must be whole.
Index whole_number(const Expression& e, const char* role);

}  // namespace proxlag::model
