#include "reformulate/presolve/presolved_problem.hpp"

namespace proxlag {

PresolvedProblem::Selection PresolvedProblem::select(const Reductions& reductions) {
    Selection kept;
    for (int j = 0; j < reductions.lower.size(); ++j) {
        if (reductions.image_of(j).root == j && !reductions.is_fixed(j)) kept.variables.push_back(j);
    }
    for (int i = 0; i < reductions.row_lower.size(); ++i) {
        if (!reductions.is_removed(i)) kept.rows.push_back(i);
    }
    return kept;
}

PresolvedProblem::PresolvedProblem(Problem& original, const Reductions& reductions, Selection selection)
    : Problem(count(selection.variables), count(selection.rows)),
      original_(original),
      facts_(*original.model_facts()),
      reductions_(reductions),
      kept_(std::move(selection)),
      columns_(original.variable_count(), -1),
      last_x_(variable_count()) {
    for (Vector* vector : {&factors_, &offsets_, &point_, &direction_, &scratch_})
        vector->resize(original.variable_count());
    for (Vector* vector : {&rows_, &multipliers_}) vector->setZero(original.constraint_count());
    for (int k = 0; k < variable_count(); ++k) columns_[kept_.variables[k]] = k;
    for (int j = 0; j < count(columns_); ++j) columns_[j] = columns_[reductions.image_of(j).root];
    negated_objective = original.negated_objective;
    const auto pick = [](const Vector& factors, const std::vector<int>& places) {
        Vector picked = Vector::Zero(factors.size() > 0 ? count(places) : 0);
        for (Index k = 0; k < picked.size() && places[k] < factors.size(); ++k)
            picked[k] = factors[places[k]];
        return picked;
    };
    const GivenScales& given = facts_.scales;
    scales = {given.objective, pick(given.variables, kept_.variables), pick(given.rows, kept_.rows)};
    synchronise();
    if (original.start.size() == original.variable_count()) contract(original.start, start);
}

bool PresolvedProblem::synchronise() {
    has_point_ = false;
    for (int j = 0; j < count(columns_); ++j) {
        const auto [root, factor, offset] = reductions_.image_of(j);
        const bool is_fixed = columns_[j] < 0;
        if (is_fixed ? !reductions_.is_fixed(root) : root != kept_.variables[columns_[j]]) return false;
        factors_[j] = is_fixed ? 0 : factor;
        offsets_[j] = offset + (is_fixed ? factor * reductions_.lower[root] : 0);
    }
    for (Index k = 0; k < variable_count(); ++k) {
        lower[k] = reductions_.lower[kept_.variables[k]];
        upper[k] = reductions_.upper[kept_.variables[k]];
    }
    for (Index k = 0; k < constraint_count(); ++k) {
        constraint_lower[k] = reductions_.row_lower[kept_.rows[k]];
        constraint_upper[k] = reductions_.row_upper[kept_.rows[k]];
    }
    return true;
}

const Vector& PresolvedProblem::expand(ConstVectorRef x) {
    if (has_point_ && same_bits(x, last_x_)) return point_;
    for (Index j = 0; j < point_.size(); ++j) {
        const double moved = columns_[j] < 0 ? 0 : factors_[j] * x[columns_[j]];
        const double value = point_[j] = moved + offsets_[j];
        if (columns_[j] >= 0 && kept_.variables[columns_[j]] == j) continue;
        const double round_off = 4 * epsilon * (std::abs(moved) + std::abs(offsets_[j]));
        if (value <= original_.lower[j] + round_off) point_[j] = original_.lower[j];
        if (value >= original_.upper[j] - round_off) point_[j] = original_.upper[j];
    }
    last_x_ = x;
    has_point_ = true;
    return point_;
}

void PresolvedProblem::expand_direction(ConstVectorRef v, Vector& out) const {
    out.resize(count(columns_));
    for (Index j = 0; j < out.size(); ++j) out[j] = columns_[j] < 0 ? 0 : factors_[j] * v[columns_[j]];
}

const Vector& PresolvedProblem::expand_multipliers(ConstVectorRef y) {
    for (Index k = 0; k < y.size(); ++k) multipliers_[kept_.rows[k]] = y[k];
    return multipliers_;
}

// A start of zero is mostly one that was not given.
void PresolvedProblem::contract(ConstVectorRef point, Vector& x) const {
    x.resize(variable_count());
    for (Index k = 0; k < x.size(); ++k) x[k] = point[kept_.variables[k]];
    for (Index j = 0; j < point.size(); ++j) {
        const int k = columns_[j];
        if (k < 0 || point[j] == 0 || point[kept_.variables[k]] != 0) continue;
        const double implied = (point[j] - offsets_[j]) / factors_[j];
        if (std::abs(point[j] - offsets_[j]) > relative_round_off * std::abs(point[j])) x[k] = implied;
    }
}

void PresolvedProblem::pull_back(VectorRef out) const {
    out.setZero();
    for (Index j = 0; j < scratch_.size(); ++j) {
        if (columns_[j] >= 0) out[columns_[j]] += factors_[j] * scratch_[j];
    }
}

void PresolvedProblem::gradient(ConstVectorRef x, VectorRef out) {
    original_.gradient(expand(x), scratch_);
    pull_back(out);
}

double PresolvedProblem::objective_and_constraints(ConstVectorRef x, VectorRef out) {
    const double value = original_.objective_and_constraints(expand(x), rows_);
    for (Index k = 0; k < out.size(); ++k) out[k] = rows_[kept_.rows[k]];
    return value;
}

void PresolvedProblem::jacobian_transpose_product(ConstVectorRef x, ConstVectorRef v, VectorRef out) {
    original_.jacobian_transpose_product(expand(x), expand_multipliers(v), scratch_);
    pull_back(out);
}

std::optional<Sparsity> PresolvedProblem::jacobian_sparsity() {
    const std::optional<Sparsity> whole = original_.jacobian_sparsity();
    if (!whole) return std::nullopt;
    std::vector<int> places(rows_.size(), -1);
    for (int k = 0; k < constraint_count(); ++k) places[kept_.rows[k]] = k;
    Sparsity pattern;
    jacobian_sources_.clear();
    jacobian_entries_.resize(whole->size());
    for (int k = 0; k < whole->size(); ++k) {
        const int column = whole->columns[k];
        if (places[whole->rows[k]] < 0 || columns_[column] < 0) continue;
        pattern.rows.push_back(places[whole->rows[k]]);
        pattern.columns.push_back(columns_[column]);
        jacobian_sources_.push_back({k, column, column});
    }
    return pattern;
}

void PresolvedProblem::jacobian(ConstVectorRef x, VectorRef entries) {
    original_.jacobian(expand(x), jacobian_entries_);
    for (Index k = 0; k < entries.size(); ++k)
        entries[k] = factors_[jacobian_sources_[k].first] * jacobian_entries_[jacobian_sources_[k].entry];
}

std::optional<Sparsity> PresolvedProblem::hessian_sparsity() {
    const std::optional<Sparsity> whole = original_.hessian_sparsity();
    if (!whole) return std::nullopt;
    Sparsity pattern;
    hessian_sources_.clear();
    hessian_entries_.resize(whole->size());
    for (int k = 0; k < whole->size(); ++k) {
        const Source source{k, whole->rows[k], whole->columns[k]};
        const int row = columns_[source.first];
        const int column = columns_[source.second];
        // A pair that falls on the diagonal brings its mirror image there too.
        const int copies = row < 0 || column < 0 ? 0 : row == column && source.first != source.second ? 2 : 1;
        pattern.rows.insert(pattern.rows.end(), copies, row);
        pattern.columns.insert(pattern.columns.end(), copies, column);
        hessian_sources_.insert(hessian_sources_.end(), copies, source);
    }
    return pattern;
}

void PresolvedProblem::gather_hessian(VectorRef entries) const {
    for (Index k = 0; const auto& [entry, first, second] : hessian_sources_)
        entries[k++] = factors_[first] * factors_[second] * hessian_entries_[entry];
}

void PresolvedProblem::hessian(ConstVectorRef x, double weight, ConstVectorRef y, VectorRef entries) {
    original_.hessian(expand(x), weight, expand_multipliers(y), hessian_entries_);
    gather_hessian(entries);
}

void PresolvedProblem::gauss_newton_hessian(ConstVectorRef x, double weight, ConstVectorRef y,
                                            VectorRef entries) {
    facts_.gauss_newton_hessian(expand(x), weight, expand_multipliers(y), hessian_entries_);
    gather_hessian(entries);
}

void PresolvedProblem::hessian_product(ConstVectorRef x, double weight, ConstVectorRef y, ConstVectorRef v,
                                       VectorRef out) {
    expand_direction(v, direction_);
    original_.hessian_product(expand(x), weight, expand_multipliers(y), direction_, scratch_);
    pull_back(out);
}

std::string PresolvedProblem::variable_name(Index variable) const {
    return original_.variable_name(kept_.variables[variable]);
}

std::string PresolvedProblem::constraint_name(Index row) const {
    return original_.constraint_name(kept_.rows[row]);
}

}  // namespace proxlag
