#include "proxlag/expression.hpp"

#include "model/array.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace proxlag {

using model::Access;
using model::entrywise;
using model::Op;

Expression::Expression(Matrix constant, Shape shape) {
    if (shape.rank == 1) constant.resize(shape.rows, 1);
    *this = model::from_data(model::DataMatrix(std::move(constant)), shape);
}

Expression::Expression(const Eigen::SparseMatrix<double>& constant)
    : Expression(model::from_data(model::DataMatrix(constant), {constant.rows(), constant.cols()})) {}

Shape Expression::shape() const { return array_ ? array_->shape : Shape(); }

Expression& Expression::operator+=(const Expression& other) { return *this = *this + other; }
Expression& Expression::operator-=(const Expression& other) { return *this = *this - other; }

Expression operator-(const Expression& a) { return entrywise(Op::negate, a); }
Expression operator+(const Expression& a, const Expression& b) { return entrywise(Op::add, a, b); }
Expression operator-(const Expression& a, const Expression& b) { return entrywise(Op::subtract, a, b); }
Expression operator*(const Expression& a, const Expression& b) { return entrywise(Op::multiply, a, b); }
Expression operator/(const Expression& a, const Expression& b) { return entrywise(Op::divide, a, b); }

Expression pow(const Expression& base, const Expression& exponent) {
    const bool is_square = exponent.shape().rank == 0 && Access::scalar(exponent).is(2);
    return is_square ? square(base) : entrywise(Op::power, base, exponent);
}

// A squared norm has a derivative at zero, though the norm has none.
Expression square(const Expression& a) {
    const model::GraphPointer& graph = Access::graph(a);
    if (!graph) return entrywise(Op::square, a);
    return model::tabulate(graph, a.shape(), [&](Index i, Index j) {
        const model::Scalar scalar = model::entry(a, i, j);
        if (scalar.is_active() && (*graph)[scalar.id].op == Op::sqrt) {
            const model::Scalar inner = graph->first((*graph)[scalar.id]);
            if (graph->is_sum_of_squares(inner)) return inner;
        }
        return graph->apply(Op::square, scalar);
    });
}

Expression atan2(const Expression& y, const Expression& x) { return entrywise(Op::atan2, y, x); }
Expression minimum(const Expression& a, const Expression& b) { return entrywise(Op::minimum, a, b); }
Expression maximum(const Expression& a, const Expression& b) { return entrywise(Op::maximum, a, b); }
Expression sqrt(const Expression& a) { return entrywise(Op::sqrt, a); }
Expression exp(const Expression& a) { return entrywise(Op::exp, a); }
Expression expm1(const Expression& a) { return entrywise(Op::expm1, a); }
Expression log(const Expression& a) { return entrywise(Op::log, a); }
Expression log1p(const Expression& a) { return entrywise(Op::log1p, a); }
Expression sin(const Expression& a) { return entrywise(Op::sin, a); }
Expression cos(const Expression& a) { return entrywise(Op::cos, a); }
Expression tan(const Expression& a) { return entrywise(Op::tan, a); }
Expression asin(const Expression& a) { return entrywise(Op::asin, a); }
Expression acos(const Expression& a) { return entrywise(Op::acos, a); }
Expression atan(const Expression& a) { return entrywise(Op::atan, a); }
Expression sinh(const Expression& a) { return entrywise(Op::sinh, a); }
Expression cosh(const Expression& a) { return entrywise(Op::cosh, a); }
Expression tanh(const Expression& a) { return entrywise(Op::tanh, a); }
Expression asinh(const Expression& a) { return entrywise(Op::asinh, a); }
Expression acosh(const Expression& a) { return entrywise(Op::acosh, a); }
Expression atanh(const Expression& a) { return entrywise(Op::atanh, a); }
Expression erf(const Expression& a) { return entrywise(Op::erf, a); }
Expression abs(const Expression& a) { return entrywise(Op::abs, a); }
Expression sigmoid(const Expression& a) { return entrywise(Op::sigmoid, a); }
Expression logistic(const Expression& a) { return entrywise(Op::softplus, a); }

Expression huber(const Expression& a, const Expression& delta) {
    const Expression clipped = minimum(maximum(a, -delta), delta);
    return clipped * (a - 0.5 * clipped);
}

Expression sum(const Expression& a, std::optional<int> axis) { return model::reduce(Op::add, a, axis); }
Expression prod(const Expression& a, std::optional<int> axis) { return model::reduce(Op::multiply, a, axis); }
Expression sum_squares(const Expression& a, std::optional<int> axis) { return sum(square(a), axis); }
Expression norm(const Expression& a, std::optional<int> axis) { return sqrt(sum_squares(a, axis)); }

Expression amax(const Expression& a, std::optional<int> axis) { return model::reduce(Op::maximum, a, axis); }
Expression amin(const Expression& a, std::optional<int> axis) { return model::reduce(Op::minimum, a, axis); }

// The sum of the logarithms of the pivots, by symmetric elimination in the lower triangle.
Expression logdet(const Expression& a) {
    const Shape shape = a.shape();
    const Index n = shape.rows;
    if (shape.rank != 2 || shape.columns != n)
        reject("logdet takes a square matrix, not ", model::describe(shape));
    if (n > limits::logdet_order)
        reject("logdet of ", model::describe(shape), " exceeds the limit of ", limits::logdet_order, " rows");
    const auto apply = [&graph = Access::graph(a)](Op op, model::Scalar first, model::Scalar second = 0) {
        return model::apply_in(graph, op, first, second);
    };
    std::vector<model::Scalar> lower(n * n);
    for (Index i = 0; i < n; ++i) {
        for (Index j = 0; j < i; ++j)
            lower[i * n + j] =
                apply(Op::multiply, apply(Op::add, model::entry(a, i, j), model::entry(a, j, i)), 0.5);
        lower[i * n + i] = model::entry(a, i, i);
    }
    model::Scalar total = 0;
    for (Index k = 0; k < n; ++k) {
        total = apply(Op::add, total, apply(Op::log, lower[k * n + k]));
        for (Index i = k + 1; i < n; ++i) {
            const model::Scalar factor = apply(Op::divide, lower[i * n + k], lower[k * n + k]);
            for (Index j = k + 1; j <= i; ++j)
                lower[i * n + j] =
                    apply(Op::subtract, lower[i * n + j], apply(Op::multiply, factor, lower[j * n + k]));
        }
    }
    return Access::from_scalar(Access::graph(a), total);
}

Expression mean(const Expression& a, std::optional<int> axis) {
    const Expression total = sum(a, axis);
    return total / (static_cast<double>(a.size()) / static_cast<double>(total.size()));
}

}  // namespace proxlag
