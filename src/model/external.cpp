#include "proxlag/external.hpp"

#include <random>

#include "model/array.hpp"
#include "problem/validation.hpp"
#include "support/numeric.hpp"
#include "support/text.hpp"

namespace proxlag {
namespace {

/// A linear operator with no more entries, and no more products to find them, becomes a matrix.
constexpr Index most_operator_entries = 250000, most_operator_products = 500;
/// Leaves room for single precision.
constexpr double adjoint_error = 1e-5;

Vector random_vector(Index size, std::minstd_rand& random) {
    return Vector::NullaryExpr(size, [&] { return std::uniform_real_distribution(-1.0, 1.0)(random); });
}

// w'(A v) = (A'w)'v. With A v as a part of w, neither side is small by chance.
void check_adjoint(const ExternalFunction& function, Index columns) {
    std::minstd_rand random;  // NOLINT(cert-msc32-c, cert-msc51-cpp): any fixed sequence will do.
    const Vector v = random_vector(columns, random);
    Vector image = Vector::Zero(function.shape.size());
    function.value(v, image);
    const Vector w = image + max_norm(image) / 2 * random_vector(image.size(), random);
    Vector back = Vector::Zero(columns);
    function.jacobian_transpose_product(v, w, back);
    if (!(std::abs(w.dot(image) - back.dot(v)) <= adjoint_error * w.norm() * image.norm())) {
        reject("the adjoint of '", function.name, "' does not match it: for random v and w, w'(A v) is ",
               rounded_text(w.dot(image)), " but (A'w)'v is ", rounded_text(back.dot(v)),
               ", a difference of ", rounded_text(back.dot(v) - w.dot(image)));
    }
}

/// Empty if that would cost too much.
std::optional<Matrix> operator_as_matrix(const ExternalFunction& function, Index columns) {
    const Index rows = function.shape.size();
    const bool by_rows = function.jacobian_transpose_product && rows < columns;
    if (rows * columns > most_operator_entries || (by_rows ? rows : columns) > most_operator_products)
        return std::nullopt;
    Matrix matrix = by_rows ? Matrix::Zero(columns, rows) : Matrix::Zero(rows, columns);
    const Vector origin = Vector::Zero(columns);
    for (Index k = 0; k < matrix.cols(); ++k) {
        const Vector unit = Vector::Unit(matrix.cols(), k);
        by_rows ? function.jacobian_transpose_product(origin, unit, matrix.col(k))
                : function.value(unit, matrix.col(k));
    }
    if (!matrix.allFinite())
        reject("the linear operator '", function.name, "' has an entry that is not finite");
    if (by_rows) matrix.transposeInPlace();
    return matrix;
}

}  // namespace

Expression external(const ExternalFunction& function, const std::vector<Expression>& arguments) {
    if (!function.value) reject("the external function '", function.name, "' has no value");
    if (arguments.empty()) reject("the external function '", function.name, "' needs an argument");
    if (!(function.difference_step >= 0 && function.difference_step < 1))
        reject("the difference_step of '", function.name, "' must be from 0 to below 1");
    model::check_array_size(function.shape);
    const Expression inputs = concatenate(arguments);
    const Index rows = function.shape.size();
    if (function.jacobian_sparsity) {
        check_sparsity(*function.jacobian_sparsity, rows, inputs.size(),
                       concat("the jacobian_sparsity of '", function.name, "'").c_str());
    }
    std::vector<model::Scalar> entries(inputs.size());
    for (Index k = 0; k < inputs.size(); ++k) entries[k] = model::entry(inputs, k);
    if (rows == 0 ||
        std::ranges::all_of(entries, [](auto entry) { return entry.kind == model::Kind::constant; })) {
        Vector values = Vector::Zero(rows);
        function.value(Vector::NullaryExpr(inputs.size(), [&](Index k) { return entries[k].value; }), values);
        return reshape(values, function.shape);
    }
    if (function.is_linear) {
        if (function.jacobian_transpose_product) check_adjoint(function, inputs.size());
        if (const std::optional<Matrix> matrix = operator_as_matrix(function, inputs.size())) {
            const bool is_sparse = 4 * (matrix->array() != 0).count() < matrix->size();
            const Expression data = is_sparse ? Expression(SparseMatrix(matrix->sparseView())) : *matrix;
            return reshape(matmul(data, inputs), function.shape);
        }
        if (!function.jacobian_transpose_product)
            reject("the linear operator '", function.name, "' is too large to do without its adjoint");
    } else if (!function.jacobian_sparsity && !function.jacobian_transpose_product) {
        check_nonzeros(rows * inputs.size(), concat("the Jacobian of '", function.name, "'").c_str());
    }
    const model::GraphPointer& graph = model::Access::graph(inputs);
    const int first = graph
                          ->map({.function = std::make_shared<const ExternalFunction>(function),
                                 .inputs = std::move(entries)})
                          .id;
    return model::tabulate(graph, function.shape, [&](Index i, Index j) {
        return model::active_node(first + static_cast<int>(i * function.shape.columns + j));
    });
}

}  // namespace proxlag
