#include "reformulate/product_relaxation.hpp"

#include "support/numeric.hpp"

namespace proxlag {
namespace {

using Factor = ProductRelaxation::Factor;

/// How far the coordinates are beyond each bound of a box that the hull does not imply.
std::vector<Factor> excesses(const BoxUnion& set, Index box) {
    std::vector<Factor> factors;
    for (Index k = 0; k < set.lower.rows(); ++k) {
        if (set.lower(k, box) > set.lower.row(k).minCoeff()) factors.push_back({k, -1, set.lower(k, box)});
        if (set.upper(k, box) < set.upper.row(k).maxCoeff()) factors.push_back({k, 1, set.upper(k, box)});
    }
    return factors;
}

/// The least and the largest value of a factor on a box.
Interval range_on(const BoxUnion& set, Index box, const Factor& factor) {
    const double one = factor.sign * (set.lower(factor.variable, box) - factor.offset);
    const double other = factor.sign * (set.upper(factor.variable, box) - factor.offset);
    return {std::min(one, other), std::max(one, other)};
}

/// Whether u v <= 0 holds on every box.
bool is_never_positive(const BoxUnion& set, const Factor& u, const Factor& v) {
    for (Index box = 0; box < set.lower.cols(); ++box) {
        const Interval a = range_on(set, box, u);
        const Interval b = range_on(set, box, v);
        if ((a.upper > 0 && b.upper > 0) || (a.lower < 0 && b.lower < 0)) return false;
    }
    return true;
}

bool is_in_a_box(const BoxUnion& set, const Eigen::Vector2d& point) {
    for (Index box = 0; box < set.lower.cols(); ++box) {
        if (set.projection_on(box, point) == point) return true;
    }
    return false;
}

/// A point on, between and beyond all bounds of a coordinate, as far as the hull reaches.
std::vector<double> representatives(const BoxUnion& set, Index k) {
    std::vector<double> bounds{0};
    for (const Matrix* side : {&set.lower, &set.upper})
        std::ranges::copy_if(side->row(k), std::back_inserter(bounds),
                             [](double b) { return std::isfinite(b); });
    std::ranges::sort(bounds);
    std::vector<double> points{2 * bounds.front() - 1, 2 * bounds.back() + 1, bounds.back()};
    for (Index i = 0; i + 1 < count(bounds); ++i)
        points.insert(points.end(), {bounds[i], (bounds[i] + bounds[i + 1]) / 2});
    for (double& point : points)
        point = clip(point, set.lower.row(k).minCoeff(), set.upper.row(k).maxCoeff());
    return points;
}

/// Products of the two rows that cut exactly the set from its hull, or none if there are no such.
std::vector<std::pair<Factor, Factor>> products_of_pair(const BoxUnion& set) {
    constexpr Index most_boxes = 3;
    if (set.lower.rows() != 2 || set.lower.cols() > most_boxes) return {};
    std::vector<Factor> factors;
    for (Index box = 0; box < set.lower.cols(); ++box)
        std::ranges::copy(excesses(set, box), std::back_inserter(factors));
    std::vector<std::pair<Factor, Factor>> products;
    for (const Factor& u : factors) {
        for (const Factor& v : factors) {
            if (u.variable < v.variable && is_never_positive(set, u, v) &&
                std::ranges::count(products, std::pair(u, v)) == 0)
                products.emplace_back(u, v);
        }
    }
    for (const double a : representatives(set, 0)) {
        for (const double b : representatives(set, 1)) {
            const Eigen::Vector2d point(a, b);
            const auto cuts = [&](const auto& pair) {
                return pair.first.at(point) * pair.second.at(point) > 0;
            };
            if (!is_in_a_box(set, point) && std::ranges::none_of(products, cuts)) return {};
        }
    }
    return products;
}

}  // namespace

std::unique_ptr<ProductRelaxation> ProductRelaxation::of(Problem& hull, const Disjunctions& disjunctions) {
    Layout layout;
    const BoxUnion* last = nullptr;
    std::vector<std::pair<Factor, Factor>> of_pair;
    std::vector<Index> variables;
    for (Index d = 0; d < disjunctions.size(); ++d) {
        const BoxUnion* const set = disjunctions[d].set;
        if (set == nullptr) continue;
        if (std::exchange(last, set) != set) of_pair = products_of_pair(*set);
        variables.clear();
        for (Index row = disjunctions[d].first_row; count(variables) < set->lower.rows(); ++row) {
            const Index j = disjunctions.variable_of_row(row);
            const bool needs_own = j < 0 || std::ranges::count(variables, j) > 0;
            variables.push_back(needs_own ? hull.variable_count() + count(layout.rows) : j);
            layout.copies.emplace_back(row, variables.back());
            if (needs_own) layout.rows.push_back(row);
        }
        const auto placed = [&](const Factor& factor) {
            return Factor{variables[factor.variable], factor.sign, factor.offset};
        };
        for (const auto& [u, v] : of_pair) layout.products.emplace_back(placed(u), placed(v));
        if (!of_pair.empty()) continue;
        const Index first_weight = hull.variable_count() + count(layout.rows);
        layout.weights.emplace_back(first_weight, set->lower.cols());
        layout.rows.resize(layout.rows.size() + set->lower.cols(), -1);
        for (Index box = 0; box < set->lower.cols(); ++box) {
            for (const Factor& excess : excesses(*set, box))
                layout.products.emplace_back(placed(excess), Factor{first_weight + box, 1, 0});
        }
    }
    return std::make_unique<ProductRelaxation>(hull, std::move(layout));
}

ProductRelaxation::ProductRelaxation(Problem& hull, Layout layout)
    : Problem(hull.variable_count() + count(layout.rows),
              hull.constraint_count() + count(layout.weights) + count(layout.products)),
      hull_(hull),
      layout_(std::move(layout)),
      own_variables_(hull.variable_count()),
      first_product_(hull.constraint_count() + count(layout_.weights)) {
    nonsmooth = hull.nonsmooth;
    sets = hull.sets;
    for_each_entry(start, [this](Index, Index, double) { ++new_entries_; });
}

void ProductRelaxation::synchronise(ConstVectorRef x, ConstVectorRef c) {
    start.head(own_variables_) = x;
    lower.head(own_variables_) = hull_.lower;
    upper.head(own_variables_) = hull_.upper;
    constraint_lower.head(c.size()) = hull_.constraint_lower;
    constraint_upper.head(c.size()) = hull_.constraint_upper;
    for (Index j = own_variables_; j < variable_count(); ++j) {
        const Index i = layout_.rows[j - own_variables_];
        lower[j] = i < 0 ? 0 : std::exchange(constraint_lower[i], 0);
        upper[j] = i < 0 ? infinity : std::exchange(constraint_upper[i], 0);
        if (i >= 0) start[j] = clip(std::isfinite(c[i]) ? c[i] : 0, lower[j], upper[j]);
    }
    for (const auto& [first, size] : layout_.weights)
        start.segment(first, size).setConstant(1 / static_cast<double>(size));
    constraint_lower.tail(count(layout_.products)).setConstant(-infinity);
    const auto is_nonnegative = [this](const Factor& u) { return u.at(u.sign > 0 ? lower : upper) >= 0; };
    is_nonnegative_.clear();
    for (const auto& [u, v] : layout_.products)
        is_nonnegative_.push_back(is_nonnegative(u) && is_nonnegative(v));
    for (Index k = 0; k < count(nonsmooth); ++k) nonsmooth[k].function = hull_.nonsmooth[k].function;
}

double ProductRelaxation::largest_product(ConstVectorRef x) const {
    double largest = 0;
    for (const auto& [u, v] : layout_.products) largest = std::max(largest, u.at(x) * v.at(x));
    return largest;
}

void ProductRelaxation::copy_rows(ConstVectorRef x, VectorRef c) const {
    for (const auto& [row, j] : layout_.copies) c[row] = x[j];
}

double ProductRelaxation::objective_and_constraints(ConstVectorRef x, VectorRef out) {
    Index row = hull_.constraint_count();
    const double value = hull_.objective_and_constraints(own(x), out.head(row));
    for (Index k = 0; k < count(layout_.rows); ++k) {
        if (layout_.rows[k] >= 0) out[layout_.rows[k]] -= x[own_variables_ + k];
    }
    for (const auto& [first, size] : layout_.weights) out[row++] = x.segment(first, size).sum() - 1;
    for (Index k = 0; k < product_count(); ++k) {
        const auto& [u, v] = layout_.products[k];
        out[row + k] = u.at(x) * v.at(x) - (penalty_on(k) > 0 ? level_.bound_under_penalty : level_.bound);
    }
    return value + penalty_at(x);
}

double ProductRelaxation::penalty_at(ConstVectorRef x) const {
    double sum = 0;
    for (Index k = 0; k < product_count(); ++k)
        sum += penalty_on(k) * layout_.products[k].first.at(x) * layout_.products[k].second.at(x);
    return sum;
}

void ProductRelaxation::gradient(ConstVectorRef x, VectorRef out) {
    hull_.gradient(own(x), out.head(own_variables_));
    for (Index k = 0; k < product_count(); ++k) {
        const auto& [u, v] = layout_.products[k];
        out[u.variable] += penalty_on(k) * u.sign * v.at(x);
        out[v.variable] += penalty_on(k) * v.sign * u.at(x);
    }
}

template <class Visit>
void ProductRelaxation::for_each_entry(ConstVectorRef x, Visit&& visit) const {
    for (Index k = 0; k < count(layout_.rows); ++k) {
        if (layout_.rows[k] >= 0) visit(layout_.rows[k], own_variables_ + k, -1);
    }
    Index row = hull_.constraint_count();
    for (const auto& [first, size] : layout_.weights) {
        for (Index j = first; j < first + size; ++j) visit(row, j, 1);
        ++row;
    }
    for (const auto& [u, v] : layout_.products) {
        visit(row, u.variable, u.sign * v.at(x));
        visit(row++, v.variable, v.sign * u.at(x));
    }
}

void ProductRelaxation::jacobian_transpose_product(ConstVectorRef x, ConstVectorRef v, VectorRef out) {
    hull_.jacobian_transpose_product(own(x), v.head(hull_.constraint_count()), out.head(own_variables_));
    for_each_entry(x, [&](Index row, Index j, double entry) { out[j] += entry * v[row]; });
}

std::optional<Sparsity> ProductRelaxation::jacobian_sparsity() {
    std::optional<Sparsity> pattern = hull_.jacobian_sparsity();
    if (!pattern) return pattern;
    for_each_entry(start, [&](Index row, Index j, double) {
        pattern->rows.push_back(static_cast<int>(row));
        pattern->columns.push_back(static_cast<int>(j));
    });
    return pattern;
}

void ProductRelaxation::jacobian(ConstVectorRef x, VectorRef entries) {
    Index next = entries.size() - new_entries_;
    hull_.jacobian(own(x), entries.head(next));
    for_each_entry(x, [&](Index, Index, double entry) { entries[next++] = entry; });
}

std::optional<Sparsity> ProductRelaxation::hessian_sparsity() {
    std::optional<Sparsity> pattern = hull_.hessian_sparsity();
    if (!pattern) return pattern;
    for (const auto& [u, v] : layout_.products) {
        pattern->rows.push_back(static_cast<int>(v.variable));
        pattern->columns.push_back(static_cast<int>(u.variable));
    }
    return pattern;
}

void ProductRelaxation::hessian(ConstVectorRef x, double weight, ConstVectorRef y, VectorRef entries) {
    Index next = entries.size() - count(layout_.products);
    if (next > 0) hull_.hessian(own(x), weight, y.head(hull_.constraint_count()), entries.head(next));
    for (Index k = 0; k < product_count(); ++k) {
        const auto& [u, v] = layout_.products[k];
        entries[next + k] = u.sign * v.sign * (y[first_product_ + k] + weight * penalty_on(k));
    }
}

}  // namespace proxlag
