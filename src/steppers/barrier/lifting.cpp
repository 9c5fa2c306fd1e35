#include "steppers/barrier/lifting.hpp"

#include <algorithm>

#include "support/numeric.hpp"

namespace proxlag {

void Lifting::read(const Problem& problem, ConstVectorRef units) {
    own_variables_ = problem.variable_count();
    own_rows_ = problem.constraint_count();
    lower.resize(own_variables_);
    upper.resize(own_variables_);
    for (Index j = 0; j < own_variables_; ++j) {
        lower[j] = problem.lower[j] / units[j];
        upper[j] = problem.upper[j] / units[j];
    }
    row_lower.assign(problem.constraint_lower.begin(), problem.constraint_lower.end());
    row_upper.assign(problem.constraint_upper.begin(), problem.constraint_upper.end());
    for (std::vector<double>* vector : {&costs, &ridges, &entries, &constants_}) vector->clear();
    cones.clear();
    pattern.rows.clear();
    pattern.columns.clear();
    argument_rows_.clear();
    for (const auto& [set, first, size] : problem.sets) {
        cones.push_back({first, size, set->is_semidefinite_cone() ? std::lround(std::sqrt(size)) : 0});
        std::fill_n(row_lower.begin() + first, size, -infinity);
        std::fill_n(row_upper.begin() + first, size, infinity);
    }
    for (const Problem::Term& term : problem.nonsmooth) {
        const std::optional<ConicForm> form = term.function->conic_form();
        if (form && !term.variables.empty()) add_term(term, *form, units[term.variables.front()]);
    }
}

Index Lifting::add_variable(double least, double cost) {
    lower.push_back(least);
    upper.push_back(infinity);
    costs.push_back(cost);
    return variables() - 1;
}

Index Lifting::add_row(double least, double most, double constant) {
    row_lower.push_back(least);
    row_upper.push_back(most);
    constants_.push_back(constant);
    return rows() - 1;
}

void Lifting::add_entry(Index row, Index column, double entry) {
    pattern.rows.push_back(static_cast<int>(row));
    pattern.columns.push_back(static_cast<int>(column));
    entries.push_back(entry);
}

void Lifting::add_argument(Index row, const Problem::Term& term, const ConicForm& form, Index k) {
    if (form.matrix == nullptr) return add_entry(row, term.variables[k], 1);
    argument_rows_.push_back(row);
    for (Eigen::SparseMatrix<double, Eigen::RowMajor>::InnerIterator entry(*form.matrix, k); entry; ++entry)
        add_entry(row, term.variables[entry.index()], entry.value());
}

void Lifting::add_term(const Problem::Term& term, const ConicForm& form, double unit) {
    using Kind = ConicForm::Kind;
    if (form.ridge > 0) ridges.resize(own_variables_);
    for (const Index j : term.variables) {
        lower[j] = std::max(lower[j], form.kind == Kind::simplex ? 0 : form.lower / unit);
        upper[j] = std::min(upper[j], form.upper / unit);
        if (form.ridge > 0) ridges[j] = form.ridge * square(unit);
    }
    if (form.kind == Kind::norm && form.size == 0 && form.matrix == nullptr) return;
    const Index length = form.matrix != nullptr ? form.matrix->rows() : count(term.variables);
    const Index group = form.group_size > 0 ? form.group_size : length;
    for (Index first = 0; first < length; first += group) {
        if (form.kind == Kind::simplex) {
            const Index row = add_row(form.size / unit, form.size / unit);
            for (Index k = first; k < first + group; ++k) add_argument(row, term, form, k);
        } else if (form.kind == Kind::norm && group == 1) {
            const Index row = add_row(0, 0);
            add_argument(row, term, form, first);
            for (const double sign : {-1, 1}) add_entry(row, add_variable(0, form.size * unit), sign);
        } else {
            const Index head = add_row(-infinity, infinity, form.kind == Kind::ball ? form.size / unit : 0);
            if (form.kind == Kind::norm) add_entry(head, add_variable(-infinity, form.size * unit), 1);
            for (Index k = first; k < first + group; ++k)
                add_argument(add_row(-infinity, infinity), term, form, k);
            cones.push_back({head, group + 1});
        }
    }
}

double Lifting::value(ConstVectorRef x) const {
    double sum = 0;
    for (Index k = 0; k < count(costs); ++k) sum += costs[k] * x[own_variables_ + k];
    for (Index j = 0; j < count(ridges); ++j) sum += 0.5 * ridges[j] * square(x[j]);
    return sum;
}

void Lifting::add_gradient(double weight, ConstVectorRef x, VectorRef gradient) const {
    for (Index k = 0; k < count(costs); ++k) gradient[own_variables_ + k] += weight * costs[k];
    for (Index j = 0; j < count(ridges); ++j) gradient[j] += weight * ridges[j] * x[j];
}

void Lifting::evaluate_rows(ConstVectorRef x, VectorRef all_rows) const {
    std::ranges::copy(constants_, all_rows.data() + own_rows_);
    for (Index k = 0; k < pattern.size(); ++k)
        all_rows[pattern.rows[k]] += entries[k] * x[pattern.columns[k]];
}

void Lifting::add_transposed_product(ConstVectorRef all_multipliers, VectorRef out) const {
    for (Index k = 0; k < pattern.size(); ++k)
        out[pattern.columns[k]] += entries[k] * all_multipliers[pattern.rows[k]];
}

void Lifting::hand_duals_to_terms(const Problem& problem, ConstVectorRef units, double weight,
                                  ConstVectorRef all_multipliers) {
    auto row = argument_rows_.begin();
    for (const Problem::Term& term : problem.nonsmooth) {
        const std::optional<ConicForm> form = term.function->conic_form();
        if (!form || form->matrix == nullptr) continue;
        dual_.resize(form->matrix->rows());
        for (double& entry : dual_)
            entry = all_multipliers[*row++] / (weight * units[term.variables.front()]);
        term.function->take_dual(Eigen::Map<const Vector>(dual_.data(), count(dual_)));
    }
}

}  // namespace proxlag
