// Taking entries out of expressions, and putting them together.
#include "model/array.hpp"
#include "support/numeric.hpp"
#include "support/text.hpp"

namespace proxlag {

using model::Access;
using model::describe;
using model::entry;
using model::tabulate;

namespace {

Index checked_position(Index position, Index length) {
    if (position < -length || position >= length) {
        reject("index ", position, " is out of range: there are ", length, " entries, counted from 0");
    }
    return position < 0 ? position + length : position;
}

SparseMatrix selector(const std::vector<Index>& positions, Index length) {
    SparseMatrix matrix(length, count(positions));
    matrix.reserve(count(positions));
    for (Index k = 0; k < count(positions); ++k) {
        matrix.startVec(k);
        matrix.insertBack(positions[k], k) = 1;
    }
    matrix.finalize();
    return matrix;
}

model::GraphPointer graph_of(const std::vector<Expression>& parts) {
    model::GraphPointer graph;
    for (const Expression& part : parts) graph = model::common_graph(graph, Access::graph(part));
    return graph;
}

}  // namespace

std::vector<Index> Access::positions(const Subscript& subscript, Index length) {
    if (subscript.position_) return {checked_position(*subscript.position_, length)};
    std::vector<Index> positions = subscript.list_;
    for (Index& position : positions) position = checked_position(position, length);
    if (!subscript.slice_) return positions;

    const auto& [start, stop, step] = *subscript.slice_;
    if (step == 0) reject("a slice's step cannot be 0");
    const Index least = step > 0 ? 0 : -1;
    const Index most = length + least;
    const auto limit = [&](Index end) { return std::clamp(end < 0 ? end + length : end, least, most); };
    const Index last = stop ? limit(*stop) : step > 0 ? most : least;
    for (Index k = start      ? limit(*start)
                   : step > 0 ? least
                              : most;
         step > 0 ? k < last : k > last; k += step) {
        positions.push_back(k);
    }
    return positions;
}

Expression Expression::operator[](const Subscript& subscript) const {
    const Shape own = shape();
    if (own.rank == 0) reject("a scalar cannot be indexed");
    if (own.rank == 2) return (*this)(subscript, all);
    if (const auto& single = Access::single(subscript)) {
        return Access::from_scalar(graph_, entry(*this, checked_position(*single, own.rows), 0));
    }
    const std::vector<Index> rows = Access::positions(subscript, own.rows);
    return tabulate(graph_, count(rows), [&](Index i, Index) { return entry(*this, rows[i], 0); });
}

Expression Expression::operator()(const Subscript& rows, const Subscript& columns) const {
    const Shape own = shape();
    if (own.rank != 2) reject(describe(own), " cannot take two indices");
    const auto& row = Access::single(rows);
    const auto& column = Access::single(columns);
    if (row && column) {
        return Access::from_scalar(
            graph_, entry(*this, checked_position(*row, own.rows), checked_position(*column, own.columns)));
    }
    if (const auto data = model::data_of(*this); data && data->is_sparse()) {
        if (row && Access::is_all(columns))
            return Access::from_array(nullptr, {own.columns, {}, data, checked_position(*row, own.rows), -1});
        if (column && Access::is_all(rows))
            return Access::from_array(nullptr,
                                      {own.rows, {}, data, -1, checked_position(*column, own.columns)});
    }
    const std::vector<Index> is = Access::positions(rows, own.rows);
    const std::vector<Index> js = Access::positions(columns, own.columns);
    if (row) return tabulate(graph_, count(js), [&](Index k, Index) { return entry(*this, is[0], js[k]); });
    if (const auto data = model::data_of(*this); !column && data && data->is_sparse()) {
        return SparseMatrix(SparseMatrix(selector(is, own.rows).transpose()) *
                            SparseMatrix(data->sparse() * selector(js, own.columns)));
    }
    return tabulate(graph_, column ? Shape(count(is)) : Shape(count(is), count(js)),
                    [&](Index i, Index j) { return entry(*this, is[i], js[j]); });
}

Expression model::index_as_numpy(const Expression& e, const Subscript& rows, const Subscript& columns) {
    if (e.shape().rank != 2 || !Access::is_list(rows) || !Access::is_list(columns)) return e(rows, columns);
    const std::vector<Index> is = Access::positions(rows, e.shape().rows);
    const std::vector<Index> js = Access::positions(columns, e.shape().columns);
    if (count(is) != count(js) && count(is) != 1 && count(js) != 1) {
        reject("two lists of indices pick pairs, so they need one length, not ", count(is), " and ",
               count(js), "; for a block write M[rows][:, columns]");
    }
    return tabulate(Access::graph(e), broadcast_shape(count(is), count(js)), [&](Index k, Index) {
        return entry(e, is[count(is) == 1 ? 0 : k], js[count(js) == 1 ? 0 : k]);
    });
}

Expression transpose(const Expression& a) {
    const Shape own = a.shape();
    if (own.rank < 2) return a;
    const Shape shape(own.columns, own.rows);
    if (const auto data = model::data_of(a)) return model::from_data(data->transpose(), shape);
    return tabulate(Access::graph(a), shape, [&](Index i, Index j) { return entry(a, j, i); });
}

Expression reshape(const Expression& a, Shape shape) {
    model::check_array_size(shape);
    if (shape.size() != a.size()) reject(describe(a.shape()), " cannot become ", describe(shape));
    return tabulate(Access::graph(a), shape,
                    [&](Index i, Index j) { return entry(a, i * shape.columns + j); });
}

Expression diag(const Expression& a) {
    const Shape own = a.shape();
    if (own.rank == 0) reject("diag needs a vector or a matrix");
    if (own.rank == 2) {
        return tabulate(Access::graph(a), std::min(own.rows, own.columns),
                        [&](Index i, Index) { return entry(a, i, i); });
    }
    // Eigen 3.4 writes through a null pointer when it makes a sparse matrix of an empty diagonal.
    if (!Access::graph(a) && own.rows > 0)
        return SparseMatrix(model::data_of(reshape(a, own))->dense().col(0).asDiagonal());
    return tabulate(Access::graph(a), {own.rows, own.rows},
                    [&](Index i, Index j) { return i == j ? entry(a, i) : 0; });
}

Expression stack(const std::vector<Expression>& parts) {
    const Shape first = parts.empty() ? Shape() : parts.front().shape();
    if (first.rank == 2) reject("matrices cannot be stacked: an array has at most two dimensions");
    for (const Expression& part : parts) {
        if (part.shape() != first)
            reject("the items differ in shape: ", describe(first), " and ", describe(part.shape()));
    }
    return tabulate(graph_of(parts), first.rank == 0 ? Shape(count(parts)) : Shape(count(parts), first.rows),
                    [&](Index i, Index j) { return entry(parts[i], j); });
}

Expression concatenate(const std::vector<Expression>& parts) {
    Index size = 0;
    for (const Expression& part : parts) size += part.size();
    auto part = parts.begin();
    Index first = 0;
    return tabulate(graph_of(parts), size, [&](Index i, Index) {
        while (i - first >= part->size()) first += part++->size();
        return entry(*part, i - first);
    });
}

}  // namespace proxlag
