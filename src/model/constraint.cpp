#include "core/numeric.hpp"
#include "core/text.hpp"
#include "model/array.hpp"
#include "proxlag/catalogue.hpp"
#include "proxlag/model.hpp"

namespace proxlag {
namespace {

using model::has_variables;

/// One row for each entry, with one column for each part. Scalars give a vector.
Expression side_by_side(std::vector<Expression> parts) {
    Shape shape;
    for (const Expression& part : parts) shape = model::broadcast_shape(shape, part.shape());
    if (shape.rank == 0) return stack(parts);
    for (Expression& part : parts) part = reshape(model::broadcast_to(part, shape), shape.size());
    return transpose(stack(parts));
}

bool is_everywhere(const Expression& e, double constant) {
    for (Index k = 0; k < e.size(); ++k) {
        if (!model::entry(e, k).is(constant)) return false;
    }
    return true;
}

}  // namespace

Constraint operator==(const Expression& left, const Expression& right) {
    if (!has_variables(right)) return {left, right, right};
    return has_variables(left) ? Constraint{left - right, 0, 0} : Constraint{right, left, left};
}

Constraint operator<=(const Expression& left, const Expression& right) {
    if (!has_variables(right)) return {left, -infinity, right};
    return has_variables(left) ? Constraint{left - right, -infinity, 0} : Constraint{right, left, infinity};
}

Constraint operator>=(const Expression& left, const Expression& right) {
    return has_variables(left) && has_variables(right) ? Constraint{left - right, 0, infinity}
                                                       : right <= left;
}

Constraint between(const Expression& lower, const Expression& rows, const Expression& upper) {
    if (!has_variables(lower) && !has_variables(upper)) return {rows, lower, upper};
    return {side_by_side({rows - lower, upper - rows}), 0, infinity};
}

Constraint complementary(const Expression& a, const Expression& b) {
    return {.rows = side_by_side({a, b}), .set = sets::complementarity()};
}

Constraint vanishing(const Expression& a, const Expression& b) {
    return {.rows = side_by_side({a, b}), .set = sets::vanishing()};
}

// Each bound moves into its row, so that one set serves all entries and all values of the parameters.
Constraint either_or(const std::vector<Constraint>& alternatives) {
    if (alternatives.size() < 2) reject("either_or needs at least two alternatives");
    std::vector<Expression> rows;
    std::vector<Index> owners;
    for (Index k = 0; k < count(alternatives); ++k) {
        const Constraint& alternative = alternatives[k];
        if (alternative.set) reject("an alternative of either_or must be an equation or an inequality");
        if (!is_everywhere(alternative.lower, -infinity))
            rows.push_back(alternative.rows - alternative.lower);
        if (!is_everywhere(alternative.upper, infinity)) rows.push_back(alternative.upper - alternative.rows);
        owners.resize(rows.size(), k);
    }
    Matrix lower = Matrix::Constant(count(rows), count(alternatives), -infinity);
    for (Index i = 0; i < count(rows); ++i) lower(i, owners[i]) = 0;
    return {.rows = side_by_side(rows),
            .set = sets::union_of_boxes(lower, Matrix::Constant(lower.rows(), lower.cols(), infinity))};
}

Constraint positive_semidefinite(const Expression& matrix) {
    const Shape shape = matrix.shape();
    if (shape.rank != 2 || shape.rows != shape.columns)
        reject("positive_semidefinite takes a square matrix, not ", model::describe(shape));
    return {.rows = reshape(matrix, shape.size()), .set = sets::positive_semidefinite(shape.rows)};
}

Constraint second_order_cone(const Expression& t, const Expression& x) {
    if (t.shape().rank == 0) return {.rows = concatenate({t, x}), .set = sets::second_order_cone()};
    if (t.shape().rank != 1 || x.shape().rank != 2 || x.shape().rows != t.size()) {
        reject(
            "second_order_cone takes a scalar and an array, or a vector and a matrix with a row for each "
            "entry; not ",
            model::describe(t.shape()), " and ", model::describe(x.shape()));
    }
    const Shape by_columns(x.shape().columns + 1, t.size());
    return {.rows = transpose(reshape(concatenate({t, transpose(x)}), by_columns)),
            .set = sets::second_order_cone()};
}

}  // namespace proxlag
