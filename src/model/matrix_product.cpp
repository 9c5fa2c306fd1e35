#include "model/array.hpp"
#include "support/limit_poll.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace proxlag {
namespace {

using model::Access;
using model::DataMatrix;
using model::entry;
using model::Op;
using model::Scalar;

/// Up to this many entries a row, a product written out is no larger than one kept whole, and its
/// derivatives need no chain rule.
constexpr Index short_row = 4;
constexpr Index small_matrix = 64;

Expression constant_product(const DataMatrix& a, const DataMatrix& b) {
    if (a.is_sparse() && b.is_sparse()) {
        Index most = 0;
        for (Index j = 0; j < b.columns(); ++j) {
            Index in_column = 0;
            for (SparseMatrix::InnerIterator stored(b.sparse(), j); stored; ++stored)
                in_column += a.sparse().col(stored.index()).nonZeros();
            most += std::min(in_column, a.rows());
        }
        check_nonzeros(most, "this product");
        return SparseMatrix(a.sparse() * b.sparse());
    }
    model::check_array_size({a.rows(), b.columns()});
    if (a.is_sparse()) return Matrix(a.sparse() * b.dense());
    if (b.is_sparse()) return Matrix(a.dense() * b.sparse());
    constexpr Index columns_between_checks = 96;
    Matrix product(a.rows(), b.columns());
    LimitPoll poll;
    for (Index first = 0; first < b.columns(); first += columns_between_checks) {
        const Index width = std::min(columns_between_checks, b.columns() - first);
        product.middleCols(first, width).noalias() = a.dense() * b.dense().middleCols(first, width);
        poll.after(a.stored() * width);
    }
    return product;
}

bool is_sparse_line(const Expression& e) {
    return Access::array(e) != nullptr && Access::array(e)->is_line();
}

Expression line_product(const Expression& line, const Expression& vector) {
    const model::Array& array = *Access::array(line);
    const model::GraphPointer& graph = Access::graph(vector);
    Scalar sum = 0;
    const auto add = [&](Index k, double value) {
        sum = model::apply_in(graph, Op::add, sum,
                              model::apply_in(graph, Op::multiply, entry(vector, k, 0), value));
    };
    if (array.row >= 0) {
        array.data->for_each_in_row(array.row, add);
    } else {
        for (SparseMatrix::InnerIterator stored(array.data->sparse(), array.column); stored; ++stored)
            add(stored.index(), stored.value());
    }
    return Access::from_scalar(graph, sum);
}

/// b is a vector or a matrix, and the result has its rank.
Expression data_product(const std::shared_ptr<const DataMatrix>& data, const Expression& b) {
    const model::GraphPointer& graph = Access::graph(b);
    const Shape shape = b.shape().rank == 1 ? Shape(data->rows()) : Shape(data->rows(), b.shape().columns);
    const bool written_out = data->rows() <= 1 ||
                             data->stored() <= std::max(small_matrix, short_row * data->rows()) ||
                             !model::has_variables(b);
    if (written_out) {
        return model::tabulate(graph, shape, [&](Index i, Index j) {
            Scalar sum = 0;
            data->for_each_in_row(i, [&](Index k, double value) {
                sum = graph->add(sum, graph->multiply(entry(b, k, j), value));
            });
            return sum;
        });
    }
    model::check_array_size(shape);
    std::vector<int> first_nodes;
    for (Index j = 0; j < shape.columns; ++j) {
        std::vector<Scalar> inputs(data->columns());
        for (Index k = 0; k < data->columns(); ++k) inputs[k] = entry(b, k, j);
        first_nodes.push_back(graph->map({.matrix = data, .inputs = std::move(inputs)}).id);
    }
    return model::tabulate(graph, shape, [&](Index i, Index j) {
        return model::active_node(first_nodes[j] + static_cast<int>(i));
    });
}

}  // namespace

Expression matmul(const Expression& a, const Expression& b) {
    const Shape left = a.shape();
    const Shape right = b.shape();
    const Index inner = left.rank == 2 ? left.columns : left.rows;
    if (left.rank == 0 || right.rank == 0 || inner != right.rows) {
        reject("cannot form the matrix product of ", model::describe(left), " and ", model::describe(right));
    }
    if (is_sparse_line(a) || is_sparse_line(b)) {
        if (left.rank == 1 && right.rank == 1)
            return is_sparse_line(a) ? line_product(a, b) : line_product(b, a);
        return is_sparse_line(a) ? matmul(reshape(a, left), b) : matmul(a, reshape(b, right));
    }
    const auto left_data = model::data_of(a);
    const auto right_data = model::data_of(b);
    if (left.rank == 1 && right.rank == 2) return matmul(transpose(b), a);
    if (left.rank == 2 && left_data && right_data) {
        const Expression product = constant_product(*left_data, *right_data);
        return right.rank == 1 ? reshape(product, left.rows) : product;
    }
    if (left.rank == 2 && left_data) return data_product(left_data, b);
    if (right.rank == 2 && right_data) return transpose(matmul(transpose(b), transpose(a)));

    const Shape shape = left.rank == 1    ? Shape()
                        : right.rank == 1 ? Shape(left.rows)
                                          : Shape(left.rows, right.columns);
    if (static_cast<double>(shape.size()) * static_cast<double>(inner) > 0.5 * limits::operations) {
        reject("this product of two non-constant arrays exceeds the limit of ", limits::operations,
               " operations");
    }
    const model::GraphPointer& graph = model::common_graph(Access::graph(a), Access::graph(b));
    return model::tabulate(graph, shape, [&](Index i, Index j) {
        Scalar sum = 0;
        for (Index k = 0; k < inner; ++k) {
            const Scalar factor = left.rank == 1 ? entry(a, k, 0) : entry(a, i, k);
            sum = model::apply_in(graph, Op::add, sum,
                                  model::apply_in(graph, Op::multiply, factor, entry(b, k, j)));
        }
        return sum;
    });
}

}  // namespace proxlag
