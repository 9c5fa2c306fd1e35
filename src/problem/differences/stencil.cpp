#include "problem/differences/stencil.hpp"

#include <numeric>

#include <algorithm>
#include <utility>

#include "support/numeric.hpp"

namespace proxlag {

Stencil::Stencil(Function function, const Sparsity& pattern, Index rows, Index columns)
    : lower(Vector::Constant(columns, -infinity)),
      upper(Vector::Constant(columns, infinity)),
      is_two_sided(columns),
      function_(std::move(function)) {
    compress(pattern, rows, columns, matrix_);
    numbers_.resize(matrix_.nonZeros());
    std::iota(numbers_.begin(), numbers_.end(), 0);
    for (Vector* vector : {&x, &steps, &moves_made, &point_, &first_moves_, &second_moves_})
        vector->setZero(columns);
    for (Vector* vector : {&values, &first_, &second_}) vector->setZero(rows);
    for (Vector* vector : {&slopes, &curvatures, &changes}) vector->setZero(matrix_.nonZeros());
    colour_columns();
}

// A column takes the first colour that none of its rows has.
void Stencil::colour_columns() {
    std::vector<std::vector<bool>> rows_taken;
    const bool is_dense = matrix_.nonZeros() == matrix_.size();
    for (Index j = 0; j < matrix_.cols(); ++j) {
        check_limits();
        Index colour = is_dense ? j : 0;
        const auto is_taken = [&](Index k) { return rows_taken[colour][row(k)]; };
        while (colour < count(groups) && std::ranges::any_of(entries(j), is_taken)) ++colour;
        if (colour == count(groups)) {
            groups.emplace_back();
            rows_taken.emplace_back(matrix_.rows());
        }
        groups[colour].push_back(j);
        for (const Index k : entries(j)) rows_taken[colour][row(k)] = true;
    }
}

Sparsity Stencil::pattern() const {
    Sparsity pattern{{matrix_.innerIndexPtr(), matrix_.innerIndexPtr() + matrix_.nonZeros()}, {}};
    for (int j = 0; j < matrix_.cols(); ++j) pattern.columns.resize(matrix_.outerIndexPtr()[j + 1], j);
    return pattern;
}

double Stencil::first_move(Index j) const {
    if (!(steps[j] > 0) || is_fixed(j)) return 0;
    const double below = x[j] - lower[j];
    const double above = upper[j] - x[j];
    const double step =
        std::min(std::max(steps[j], 4 * epsilon * std::abs(x[j])), std::max(below, above) / 3);
    return above >= below ? step : -step;
}

const Vector& Stencil::change(ConstVectorRef moves) {
    check_limits();
    point_ = x + moves;
    function_(point_, first_);
    return first_ -= values;
}

bool Stencil::evaluate(const Group& group, Vector& moves, Vector& out) {
    point_ = x;
    bool moves_any = false;
    for (const Index j : group) {
        point_[j] += moves[j];
        moves[j] = point_[j] - x[j];
        moves_any = moves_any || moves[j] != 0;
    }
    if (!moves_any) return false;
    check_limits();
    function_(point_, out);
    out -= values;
    return true;
}

void Stencil::forward(const Group& group) {
    for (const Index j : group) first_moves_[j] = first_move(j);
    if (!evaluate(group, first_moves_, first_)) return;
    for (const Index j : group) {
        if (first_moves_[j] == 0) continue;
        moves_made[j] = std::abs(first_moves_[j]);
        for (const Index k : entries(j)) {
            slopes[k] = first_[row(k)] / first_moves_[j];
            curvatures[k] = 0;
            changes[k] = std::abs(first_[row(k)]);
        }
    }
}

bool Stencil::avoid_undefined_side(const Group& group) {
    bool has_turned = false;
    for (const Index j : group) {
        const auto is_defined = [&](const Vector& side) {
            return std::ranges::all_of(entries(j), [&](Index k) { return std::isfinite(side[row(k)]); });
        };
        if (!(first_moves_[j] * second_moves_[j] < 0) || is_defined(first_) == is_defined(second_)) continue;
        if (!is_defined(first_)) first_moves_[j] = second_moves_[j];
        second_moves_[j] = first_moves_[j] / 2;
        has_turned = true;
    }
    return has_turned;
}

void Stencil::central(const Group& group) {
    // A smaller fraction of the slope a step away is what rounding leaves of zero.
    constexpr double zero_slope = 1e-9;
    for (const Index j : group) {
        const double move = first_moves_[j] = first_move(j);
        second_moves_[j] = std::min(x[j] - lower[j], upper[j] - x[j]) > std::abs(move) ? -move : 2 * move;
    }
    do {
        if (!evaluate(group, first_moves_, first_) || !evaluate(group, second_moves_, second_)) return;
    } while (avoid_undefined_side(group));
    for (const Index j : group) {
        const double a = first_moves_[j];
        const double b = second_moves_[j];
        if (a == 0 || b == 0 || a == b) continue;
        moves_made[j] = std::abs(a);
        is_two_sided[j] = a * b < 0;
        for (const Index k : entries(j)) {
            curvatures[k] = 2 * (second_[row(k)] / b - first_[row(k)] / a) / (b - a);
            slopes[k] = first_[row(k)] / a - a * curvatures[k] / 2;
            if (std::abs(slopes[k]) < zero_slope * std::abs(a * curvatures[k])) slopes[k] = 0;
            changes[k] = worse(std::abs(first_[row(k)]), std::abs(second_[row(k)]));
        }
    }
}

}  // namespace proxlag
