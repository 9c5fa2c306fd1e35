// Expressions behave like NumPy arrays of up to two dimensions: arithmetic is entry by entry and
// broadcasts, indices count from 0, and negative ones from the end. Misuse throws InputError.
#pragma once

#include <memory>
#include <optional>
#include <type_traits>
#include <vector>

#include <Eigen/SparseCore>

#include "proxlag/types.hpp"

namespace proxlag {

namespace model {
class Graph;
struct Array;
struct Access;
}  // namespace model

/// Python's start:stop:step.
struct Slice {
    std::optional<Index> start{}, stop{};
    Index step = 1;
};
inline constexpr Slice all{};

/// Which entries to take along one axis: one (which drops the axis), a slice, or a list.
class Subscript {
public:
    template <class Integer, std::enable_if_t<std::is_integral_v<Integer>, int> = 0>
    Subscript(Integer position) : position_(static_cast<Index>(position)) {}
    Subscript(Slice slice) : slice_(slice) {}
    Subscript(std::vector<Index> list) : list_(std::move(list)) {}

private:
    friend struct model::Access;
    std::optional<Index> position_;
    std::optional<Slice> slice_;
    std::vector<Index> list_;
};

/// A scalar, vector or matrix made of constants and of one Model's variables and parameters.
class Expression {
public:
    Expression(double constant = 0) : value_(constant) {}
    Expression(const Eigen::SparseMatrix<double>& constant);
    /// An Eigen vector becomes a vector, and any other Eigen matrix a matrix.
    template <class Derived>
    Expression(const Eigen::MatrixBase<Derived>& constant)
        : Expression(Matrix(constant), Derived::IsVectorAtCompileTime
                                           ? Shape(constant.size())
                                           : Shape(constant.rows(), constant.cols())) {}

    [[nodiscard]] Shape shape() const;
    [[nodiscard]] Index size() const { return shape().size(); }

    /// Entries of a vector, or rows of a matrix.
    Expression operator[](const Subscript& subscript) const;
    Expression operator()(const Subscript& rows, const Subscript& columns) const;

    Expression& operator+=(const Expression& other);
    Expression& operator-=(const Expression& other);

private:
    friend struct model::Access;
    Expression(Matrix constant, Shape shape);

    /// Null for a constant.
    std::shared_ptr<model::Graph> graph_;
    /// Null for a scalar, which is held in the members below.
    std::shared_ptr<const model::Array> array_;
    double value_ = 0;
    int node_ = -1;
    unsigned char kind_ = 0;
};

Expression operator-(const Expression& a);
Expression operator+(const Expression& a, const Expression& b);
Expression operator-(const Expression& a, const Expression& b);
Expression operator*(const Expression& a, const Expression& b);
Expression operator/(const Expression& a, const Expression& b);

/// Python's a @ b. A large constant factor is kept as a matrix, not expanded.
Expression matmul(const Expression& a, const Expression& b);

/// With an Eigen matrix, dense or sparse, on the left, * keeps its Eigen meaning.
template <class Derived, std::enable_if_t<!Derived::IsVectorAtCompileTime, int> = 0>
Expression operator*(const Eigen::EigenBase<Derived>& matrix, const Expression& b) {
    return b.shape().rank == 0 ? Expression(matrix.derived()) * b : matmul(matrix.derived(), b);
}

// Entry by entry.
Expression pow(const Expression& base, const Expression& exponent);
Expression atan2(const Expression& y, const Expression& x);
Expression minimum(const Expression& a, const Expression& b);
Expression maximum(const Expression& a, const Expression& b);
Expression square(const Expression& a);
Expression sqrt(const Expression& a);
Expression exp(const Expression& a);
Expression expm1(const Expression& a);
Expression log(const Expression& a);
Expression log1p(const Expression& a);
Expression sin(const Expression& a);
Expression cos(const Expression& a);
Expression tan(const Expression& a);
Expression asin(const Expression& a);
Expression acos(const Expression& a);
Expression atan(const Expression& a);
Expression sinh(const Expression& a);
Expression cosh(const Expression& a);
Expression tanh(const Expression& a);
Expression asinh(const Expression& a);
Expression acosh(const Expression& a);
Expression atanh(const Expression& a);
Expression erf(const Expression& a);
Expression abs(const Expression& a);
/// log(1 + exp(a)), without overflow.
Expression logistic(const Expression& a);
/// 1 / (1 + exp(-a))
Expression sigmoid(const Expression& a);
/// a^2 / 2 up to |a| = delta, and linear beyond.
Expression huber(const Expression& a, const Expression& delta = 1);

// Reductions. Axis 0 runs down the columns, and axis 1 along the rows.
Expression sum(const Expression& a, std::optional<int> axis = {});
Expression mean(const Expression& a, std::optional<int> axis = {});
Expression sum_squares(const Expression& a, std::optional<int> axis = {});
Expression prod(const Expression& a, std::optional<int> axis = {});
/// The Euclidean norm. The 1-norm is sum(abs(a)), and the maximum norm amax(abs(a)).
Expression norm(const Expression& a, std::optional<int> axis = {});
Expression amax(const Expression& a, std::optional<int> axis = {});
Expression amin(const Expression& a, std::optional<int> axis = {});

/// The logarithm of the determinant of (a + a') / 2, which is undefined unless that is positive definite.
Expression logdet(const Expression& a);

// Rearrangements. Entries are in order row after row.
Expression transpose(const Expression& a);
Expression reshape(const Expression& a, Shape shape);
/// The diagonal of a matrix, or the diagonal matrix of a vector.
Expression diag(const Expression& a);
/// Scalars make a vector, and vectors the rows of a matrix.
Expression stack(const std::vector<Expression>& parts);
/// All entries of all parts, as one vector.
Expression concatenate(const std::vector<Expression>& parts);

}  // namespace proxlag
