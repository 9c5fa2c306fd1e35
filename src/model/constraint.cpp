#include "model/array.hpp"
#include "proxlag/catalogue.hpp"
#include "proxlag/model.hpp"
#include "support/numeric.hpp"
#include "support/text.hpp"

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

/// A condition as rows that must lie in one of some boxes, which are the columns of the bounds.
struct BoxedRows {
    std::vector<Expression> rows;
    Matrix lower, upper;
};

// Each bound moves into its row, so that one set serves all entries and all values of the parameters.
BoxedRows boxed_rows(const Constraint& condition) {
    std::vector<Expression> rows;
    if (!condition.set) {
        if (!is_everywhere(condition.lower, -infinity)) rows.push_back(condition.rows - condition.lower);
        if (!is_everywhere(condition.upper, infinity)) rows.push_back(condition.upper - condition.rows);
        return {rows, Matrix::Zero(count(rows), 1), Matrix::Constant(count(rows), 1, infinity)};
    }
    const BoxUnion* const set = condition.set->box_union();
    if (set == nullptr) reject("only bounds and unions of boxes can be parts of either_or or all_of");
    const Expression by_coordinate = transpose(condition.rows);
    condition.set->check_size(by_coordinate.shape().rows);
    rows.reserve(set->lower.rows());
    for (Index k = 0; k < set->lower.rows(); ++k) rows.push_back(by_coordinate[k]);
    return {rows, set->lower, set->upper};
}

// A set's rows have lost the shape of their matrix, so any other part must lose it too.
std::vector<BoxedRows> boxed_rows(const std::vector<Constraint>& conditions) {
    const bool flattens =
        std::ranges::any_of(conditions, [](const Constraint& c) { return c.set != nullptr; });
    std::vector<BoxedRows> parts;
    for (const Constraint& condition : conditions) {
        for (Expression& row : parts.emplace_back(boxed_rows(condition)).rows)
            row = flattens && row.shape().rank == 2 ? reshape(row, row.size()) : row;
    }
    return parts;
}

/// Each part's boxes are alternatives, or else all parts share one box.
Constraint joined(const std::vector<BoxedRows>& parts, bool as_alternatives) {
    std::vector<Expression> rows;
    Index boxes = 0;
    for (const BoxedRows& part : parts) {
        rows.insert(rows.end(), part.rows.begin(), part.rows.end());
        boxes = as_alternatives ? boxes + part.lower.cols() : 1;
    }
    if (rows.empty()) reject("these conditions have no finite bound");
    Matrix lower = Matrix::Constant(count(rows), boxes, -infinity);
    Matrix upper = Matrix::Constant(count(rows), boxes, infinity);
    Index row = 0;
    Index box = 0;
    for (const BoxedRows& part : parts) {
        lower.block(row, box, part.lower.rows(), part.lower.cols()) = part.lower;
        upper.block(row, box, part.upper.rows(), part.upper.cols()) = part.upper;
        row += part.lower.rows();
        box += as_alternatives ? part.lower.cols() : 0;
    }
    return {.rows = side_by_side(rows), .set = sets::union_of_boxes(lower, upper)};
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

Constraint all_of(const std::vector<Constraint>& conditions) {
    if (conditions.empty()) reject("all_of needs a condition");
    const std::vector<BoxedRows> parts = boxed_rows(conditions);
    if (std::ranges::any_of(parts, [](const BoxedRows& part) { return part.lower.cols() > 1; }))
        reject("the conditions joined by 'and' must be equations or inequalities");
    return joined(parts, false);
}

Constraint either_or(const std::vector<Constraint>& alternatives) {
    if (alternatives.size() < 2) reject("either_or needs at least two alternatives");
    return joined(boxed_rows(alternatives), true);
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
