#include "search/discrete/reduced_model.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct ReducedModel::Parameters {
    /// A row's curvature over the objective's largest. More would cost the pivots their accuracy.
    static constexpr double relative_penalty = 1e4;
    /// A pivot below this fraction of its first value belongs to a column that depends on the others.
    static constexpr double relative_pivot = 1e-11;
    /// In numbers, for the released columns and for the known ones each.
    static constexpr Index most_stored = 8000000;
    /// With more continuous variables, they stay held and the rows unpenalised: a first-order model.
    static constexpr Index most_continuous = 300;
    /// Without a formula for the diagonal, that of more variables is guessed from so many of them.
    static constexpr Index most_measured_columns = 200;
    /// The relative step of a difference of gradients.
    static constexpr double difference_step = 1e-6;
};

// The evaluator's variables are in its units, and the model's in the user's.
void ReducedModel::hessian_column(Index j, VectorRef out) {
    AugmentedLagrangian& lagrangian = local_.lagrangian;
    Evaluator& evaluator = lagrangian.evaluator;
    const Vector& units = evaluator.units();
    lagrangian.value(base_);
    unit_.setZero();
    unit_[j] = 1 / units[j];
    if (evaluator.has_hessian()) {
        symmetric_product(evaluator.last_hessian(), unit_, out);
    } else if (evaluator.problem().has_hessian_product()) {
        evaluator.hessian_product(1, multipliers_, unit_, out);
    } else {
        const double size = Parameters::difference_step * std::max(1.0, std::abs(base_[j] * units[j]));
        const double step = base_[j] * units[j] + size > evaluator.problem().upper[j] ? -size : size;
        unit_ = base_ + step * unit_;
        lagrangian.value(unit_);
        evaluator.jacobian_transpose_product(multipliers_, out);
        out = (out + evaluator.gradient() - base_gradient_) / step;
    }
    out = out.array().isFinite().select(out.cwiseQuotient(units), 0);
    budget_.count_operations(static_cast<double>(evaluator.has_hessian()
                                                     ? evaluator.matrix_size()
                                                     : evaluator.evaluation_size().value_or(out.size())));
}

const SparseMatrix& ReducedModel::jacobian() {
    local_.lagrangian.value(base_);
    return local_.lagrangian.evaluator.jacobian();
}

void ReducedModel::measure_diagonal() {
    Evaluator& evaluator = local_.lagrangian.evaluator;
    const Index n = base_.size();
    if (evaluator.has_hessian()) {
        diagonal_ = evaluator.hessian(1, multipliers_).diagonal();
        diagonal_.array() /= evaluator.units().array().square();
    } else if (!evaluator.hessian_diagonal(multipliers_, diagonal_)) {
        const Index stride = n / Parameters::most_measured_columns + 1;
        for (Index j = 0; j < n; j += stride) {
            hessian_column(j, column_);
            diagonal_.segment(j, std::min(stride, n - j)).setConstant(column_[j]);
        }
    }
}

void ReducedModel::set_penalties(const BranchSolution& solution, const Problem& on_branch,
                                 bool keeps_discrete_rows) {
    Evaluator& evaluator = local_.lagrangian.evaluator;
    const SparseMatrix& jacobian = this->jacobian();
    const auto for_each_entry = [&](auto&& visit) {
        for (Index j = 0; j < jacobian.cols(); ++j) {
            for (SparseMatrix::InnerIterator entry(jacobian, j); entry; ++entry)
                visit(entry.index(), j, square(entry.value() / evaluator.units()[j]));
        }
    };
    row_scratch_.setZero();
    for_each_entry([&](Index i, Index, double squared) { row_scratch_[i] += squared; });
    const double size = std::max(max_norm(diagonal_), max_norm(slopes_) / std::max(1.0, max_norm(point_)));
    for (Index i = 0; i < penalties_.size(); ++i) {
        const bool is_active =
            solution.multipliers[i] != 0 || on_branch.constraint_lower[i] == on_branch.constraint_upper[i];
        if (is_active && row_scratch_[i] > 0 && (keeps_discrete_rows || !is_discrete_row_[i]))
            penalties_[i] = Parameters::relative_penalty * (size > 0 ? size : 1) / row_scratch_[i];
    }
    for_each_entry([&](Index i, Index j, double squared) { diagonal_[j] += penalties_[i] * squared; });
}

bool ReducedModel::linearise(const BranchSolution& solution, const Problem& on_branch,
                             const std::vector<bool>& is_discrete, bool keeps_discrete_rows) {
    AugmentedLagrangian& lagrangian = local_.lagrangian;
    Evaluator& evaluator = lagrangian.evaluator;
    const Index n = solution.x.size();
    const Index m = solution.rows.size();
    for (Vector* vector : {&base_gradient_, &unit_, &product_, &diagonal_, &column_}) vector->resize(n);
    for (Vector* vector : {&penalties_, &row_scratch_}) vector->setZero(m);
    point_ = solution.x;
    base_ = point_.cwiseQuotient(evaluator.units());
    value_ = 0;
    released_.clear();
    tableau_.clear();
    known_columns_.clear();
    slots_.assign(n, -1);
    known_at_.assign(n, -1);

    lagrangian.value(base_);
    is_discrete_row_.assign(m, evaluator.has_jacobian());
    for (Index j = 0; evaluator.has_jacobian() && j < n; ++j) {
        if (is_discrete[j]) continue;
        for (SparseMatrix::InnerIterator entry(evaluator.jacobian(), j); entry; ++entry)
            is_discrete_row_[entry.index()] = false;
    }
    multipliers_ = solution.multipliers;
    for (Index i = 0; i < m && !keeps_discrete_rows; ++i) multipliers_[i] *= is_discrete_row_[i] ? 0 : 1;
    evaluator.jacobian_transpose_product(multipliers_, base_gradient_);
    base_gradient_ += evaluator.gradient();
    slopes_ = base_gradient_.cwiseQuotient(evaluator.units());
    if (!all_finite(slopes_)) return false;
    measure_diagonal();

    const auto is_continuous = [&](Index j) {
        return !is_discrete[j] && !lagrangian.nonsmooth().covers(j) && on_branch.lower[j] < point_[j] &&
               point_[j] < on_branch.upper[j];
    };
    Index continuous = 0;
    for (Index j = 0; j < n; ++j) continuous += is_continuous(j) ? 1 : 0;
    const bool releases = continuous <= Parameters::most_continuous;
    if (releases && m > 0 && evaluator.has_jacobian())
        set_penalties(solution, on_branch, keeps_discrete_rows);
    least_curvatures_ = Parameters::relative_pivot * diagonal_.cwiseAbs();
    for (Index j = 0; releases && j < n; ++j) {
        if (is_continuous(j)) release(j);
    }
    return all_finite(diagonal_);
}

void ReducedModel::load_column(Index j) {
    const Index n = point_.size();
    if (known_at_[j] >= 0) {
        column_ = Eigen::Map<const Vector>(&known_columns_[known_at_[j]], n);
    } else {
        hessian_column(j, column_);
        if (penalties_.size() > 0 && penalties_.maxCoeff() > 0) {
            Evaluator& evaluator = local_.lagrangian.evaluator;
            row_scratch_.setZero();
            for (SparseMatrix::InnerIterator entry(jacobian(), j); entry; ++entry)
                row_scratch_[entry.index()] =
                    penalties_[entry.index()] * entry.value() / evaluator.units()[j];
            transposed_product(evaluator.jacobian(), row_scratch_, product_);
            column_ += product_.cwiseQuotient(evaluator.units());
        }
        if (count(known_columns_) + n <= Parameters::most_stored) {
            known_at_[j] = count(known_columns_);
            known_columns_.insert(known_columns_.end(), column_.begin(), column_.end());
        }
    }
    for (Index slot = 0; slot < count(released_); ++slot)
        product_[slot] = std::exchange(column_[released_[slot]], 0);
    for (Index slot = 0; slot < count(released_); ++slot) {
        if (product_[slot] != 0) kernels::add_scaled(-product_[slot], stored(slot).data(), column_.data(), n);
    }
    diagonal_[j] = column_[j];
    budget_.count_operations(static_cast<double>(n + count(tableau_)));
}

void ReducedModel::move(Index j, double step) {
    value_ += step * (slopes_[j] + step * column_[j] / 2);
    slopes_ += step * column_;
    point_[j] += step;
    for (const Index i : released_) {
        point_[i] -= step * column_[i];
        slopes_[i] = 0;
    }
}

void ReducedModel::sweep(Index j, double sign) {
    const double pivot = column_[j];
    for (Index slot = 0; slot < count(released_); ++slot) {
        const double factor = stored(slot)[j] / pivot;
        if (factor != 0) kernels::add_scaled(-factor, column_.data(), stored(slot).data(), point_.size());
        stored(slot)[j] = sign * factor;
    }
    diagonal_ -= column_.cwiseAbs2() / pivot;
    column_ *= sign / pivot;
    diagonal_[j] = column_[j] = -1 / pivot;
    budget_.count_operations(static_cast<double>(count(tableau_)));
}

bool ReducedModel::has_room(Index released, Index variables) {
    return released * variables <= Parameters::most_stored;
}

bool ReducedModel::release(Index j) {
    if (!has_room(count(released_) + 1, point_.size())) return false;
    load_column(j);
    if (!(column_[j] > least_curvatures_[j])) return false;
    move(j, -slopes_[j] / column_[j]);
    slopes_[j] = 0;
    sweep(j, 1);
    slots_[j] = count(released_);
    released_.push_back(j);
    tableau_.insert(tableau_.end(), column_.begin(), column_.end());
    return true;
}

void ReducedModel::hold(Index j, double at) {
    if (is_released(j)) {
        const Index slot = slots_[j];
        column_ = stored(slot);
        stored(slot) = stored(count(released_) - 1);
        released_[slot] = released_.back();
        slots_[released_[slot]] = slot;
        slots_[j] = -1;
        released_.pop_back();
        tableau_.resize(released_.size() * point_.size());
        sweep(j, -1);
    } else if (point_[j] != at) {
        load_column(j);
    } else {
        return;
    }
    move(j, at - point_[j]);
    point_[j] = at;
}

void ReducedModel::restore_bounds() {
    const Problem& problem = local_.lagrangian.problem();
    const auto nearest = [&](Index j) { return clip(point_[j], problem.lower[j], problem.upper[j]); };
    const auto cost = [&](Index j) { return square(point_[j] - nearest(j)) * std::abs(curvature(j)); };
    while (!released_.empty()) {
        const Index worst = std::ranges::max(released_, {}, cost);
        if (!(cost(worst) > 0)) return;
        hold(worst, nearest(worst));
    }
}

}  // namespace proxlag
