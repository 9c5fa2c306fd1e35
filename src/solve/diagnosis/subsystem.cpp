#include "solve/diagnosis/subsystem.hpp"

#include "linalg/pivoted_solver.hpp"

namespace proxlag {

WholeSystem::WholeSystem(const ParametricForm& form, const Result& result)
    : problem(form.problem()),
      own_variables(form.original().variable_count()),
      own_rows(form.original().constraint_count()),
      evaluator(problem, unlimited),
      x(form.point_of(result)),
      is_linear(problem.constraint_count()),
      sets(problem.constraint_count()) {
    for (const Problem::SetBlock& block : problem.sets)
        std::fill_n(sets.begin() + block.first_row, block.size, &block);
    evaluator.restart();
    evaluator.move_to(x);
    if (!evaluator.has_jacobian()) return;
    jacobian = evaluator.jacobian();
    if (problem.has_linear_constraints()) {
        is_linear.flip();
        evaluator.move_to(Vector::Zero(x.size()));
    } else if (form.model() != nullptr) {
        const std::vector<unsigned char> degrees = form.model()->tape().value_degrees();
        std::transform(degrees.end() - count(is_linear), degrees.end(), is_linear.begin(),
                       [](int degree) { return degree <= 1; });
    }
    constants = evaluator.constraints() - jacobian * evaluator.point();
}

std::vector<Condition> WholeSystem::conditions() const {
    std::vector<Condition> all;
    for (Index i = 0; i < own_rows; ++i) {
        if (sets[i] != nullptr
                ? sets[i]->first_row == i
                : problem.constraint_lower[i] > -infinity || problem.constraint_upper[i] < infinity)
            all.push_back({Condition::Kind::row, i});
    }
    for (Index j = 0; j < own_variables; ++j) {
        if (problem.lower[j] > -infinity) all.push_back({Condition::Kind::lower, j});
        if (problem.upper[j] < infinity) all.push_back({Condition::Kind::upper, j});
    }
    return all;
}

// With those gradients as the rows of G, they are the multipliers that [I, G'; G, 0] does not determine.
std::vector<bool> WholeSystem::find_dependent(const std::vector<Condition>& conditions) const {
    std::vector<Index> places(x.size(), -1);
    Index variables = 0;
    std::vector<Eigen::Triplet<double>> gradients;
    for (Index k = 0; const auto [kind, index] : conditions) {
        const auto add = [&](Index j, double value) {
            if (places[j] < 0) places[j] = variables++;
            gradients.emplace_back(k, places[j], value);
        };
        if (kind != Condition::Kind::row) {
            add(index, 1);
        } else {
            for (RowMatrix::InnerIterator entry(jacobian, index); entry; ++entry)
                add(entry.index(), entry.value());
        }
        ++k;
    }
    std::vector<Eigen::Triplet<double>> entries;
    for (Index j = 0; j < variables; ++j) entries.emplace_back(j, j, 1);
    for (const auto& entry : gradients) {
        entries.emplace_back(variables + entry.row(), entry.col(), entry.value());
        entries.emplace_back(entry.col(), variables + entry.row(), entry.value());
    }
    SparseMatrix matrix(variables + count(conditions), variables + count(conditions));
    matrix.setFromTriplets(entries.begin(), entries.end());
    const PivotedSolver solver(matrix, variables);
    std::vector<bool> is_dependent(conditions.size());
    for (Index k = 0; k < count(conditions); ++k) is_dependent[k] = !solver.determines(variables + k);
    return is_dependent;
}

Subsystem::Selection::Selection(const WholeSystem& whole, const std::vector<Condition>& conditions)
    : columns(whole.x.size(), -1) {
    for (const auto [kind, index] : conditions) {
        const Index size = kind != Condition::Kind::row   ? 0
                           : whole.sets[index] != nullptr ? whole.sets[index]->size
                                                          : 1;
        for (Index i = index; i < index + size; ++i) rows.push_back(i);
    }
    for (Index i = whole.own_rows; i < whole.problem.constraint_count(); ++i) rows.push_back(i);
    std::vector<bool> is_kept(columns.size(), !whole.evaluator.has_jacobian());
    for (Index k = 0; whole.evaluator.has_jacobian() && k < count(rows); ++k) {
        for (RowMatrix::InnerIterator entry(whole.jacobian, rows[k]); entry; ++entry)
            is_kept[entry.index()] = true;
    }
    for (const Term& term : whole.problem.nonsmooth) {
        for (const Index j : term.variables) is_kept[j] = true;
    }
    for (Index j = 0; j < count(columns); ++j) {
        if (!is_kept[j]) continue;
        columns[j] = static_cast<int>(variables.size());
        variables.push_back(j);
    }
}

Subsystem::Subsystem(WholeSystem& whole, const std::vector<Condition>& conditions, Selection kept)
    : Problem(count(kept.variables), count(kept.rows)),
      whole_(whole),
      kept_(std::move(kept)),
      rows_(whole.problem.constraint_count(), -1),
      point_(whole.x),
      multipliers_(Vector::Zero(count(rows_))),
      is_linear_(std::ranges::all_of(kept_.rows, [&](Index i) { return whole.is_linear[i]; })) {
    const Problem& problem = whole.problem;
    start = whole.x(kept_.variables);
    constraint_lower = problem.constraint_lower(kept_.rows);
    constraint_upper = problem.constraint_upper(kept_.rows);
    for (int k = 0; const Index i : kept_.rows) {
        if (const SetBlock* block = whole.sets[i]; block != nullptr && block->first_row == i)
            sets.push_back({block->set, k, block->size});
        rows_[i] = k++;
    }
    for (const auto [kind, j] : conditions) {
        if (kind == Condition::Kind::row || kept_.columns[j] < 0) continue;
        const auto bounds = kind == Condition::Kind::lower ? &Problem::lower : &Problem::upper;
        (this->*bounds)[kept_.columns[j]] = (problem.*bounds)[j];
    }
    for (Index j = whole.own_variables; j < problem.variable_count(); ++j) {
        if (kept_.columns[j] < 0) continue;
        lower[kept_.columns[j]] = problem.lower[j];
        upper[kept_.columns[j]] = problem.upper[j];
    }
    for (const Term& term : problem.nonsmooth) {
        for (Index& j : nonsmooth.emplace_back(term).variables) j = kept_.columns[j];
    }
}

const Vector& Subsystem::expand(ConstVectorRef x) {
    point_(kept_.variables) = x;
    return point_;
}

const Vector& Subsystem::expand_multipliers(ConstVectorRef y) {
    multipliers_(kept_.rows) = y;
    return multipliers_;
}

void Subsystem::constraints(ConstVectorRef x, VectorRef out) {
    expand(x);
    if (!is_linear_) whole_.evaluator.move_to(point_);
    for (Index k = 0; const Index i : kept_.rows) {
        out[k++] = is_linear_ ? whole_.constants[i] + whole_.jacobian.row(i).dot(point_)
                              : whole_.evaluator.constraints()[i];
    }
}

void Subsystem::jacobian_transpose_product(ConstVectorRef x, ConstVectorRef v, VectorRef out) {
    Vector product(point_.size());
    whole_.evaluator.move_to(expand(x));
    whole_.evaluator.jacobian_transpose_product(expand_multipliers(v), product);
    out = product(kept_.variables);
}

Sparsity Subsystem::select(const SparseMatrix& matrix, const std::vector<int>& places,
                           std::vector<Index>& sources) const {
    Sparsity pattern;
    sources.clear();
    for (const Index j : kept_.variables) {
        for (int p = matrix.outerIndexPtr()[j]; p < matrix.outerIndexPtr()[j + 1]; ++p) {
            if (places[matrix.innerIndexPtr()[p]] < 0) continue;
            pattern.rows.push_back(places[matrix.innerIndexPtr()[p]]);
            pattern.columns.push_back(kept_.columns[j]);
            sources.push_back(p);
        }
    }
    return pattern;
}

std::optional<Sparsity> Subsystem::jacobian_sparsity() {
    if (!whole_.evaluator.has_jacobian()) return std::nullopt;
    return select(whole_.evaluator.last_jacobian(), rows_, jacobian_sources_);
}

// Linear rows have the same entries wherever the whole Jacobian was last taken.
void Subsystem::jacobian(ConstVectorRef x, VectorRef entries) {
    if (!is_linear_) whole_.evaluator.move_to(expand(x));
    entries = entries_of(is_linear_ ? whole_.evaluator.last_jacobian()
                                    : whole_.evaluator.jacobian())(jacobian_sources_);
}

std::optional<Sparsity> Subsystem::hessian_sparsity() {
    if (is_linear_) return Sparsity();
    if (!whole_.evaluator.prepare_hessian()) return std::nullopt;
    return select(whole_.evaluator.last_hessian(), kept_.columns, hessian_sources_);
}

void Subsystem::hessian(ConstVectorRef x, double /*weight*/, ConstVectorRef y, VectorRef entries) {
    if (is_linear_) return;
    whole_.evaluator.move_to(expand(x));
    entries = entries_of(whole_.evaluator.hessian(0, expand_multipliers(y)))(hessian_sources_);
    // The rows that are left out may be undefined here.
    entries = entries.array().isFinite().select(entries, 0);
}

}  // namespace proxlag
