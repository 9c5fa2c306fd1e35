#include "model/tape_problem.hpp"

#include <algorithm>

#include "support/numeric.hpp"
#include "support/text.hpp"

namespace proxlag::model {
namespace {

/// With more entries of data for each value of the tape, the products are most of the work.
constexpr Index data_per_value = 10;
/// A call of an external function is taken to cost as much as reading so many numbers, and so many for each
/// of its inputs and rows.
constexpr Index call_size = 100000, call_size_per_value = 10;

}  // namespace

TapeProblem::TapeProblem(Graph& graph, Index variable_count, Scalar objective,
                         const std::vector<Scalar>& constraints)
    : ModelProblem(variable_count, count(constraints)),
      tape_(graph, variable_count, objective, constraints),
      adjoints_(tape_.size()) {
    variables_of_rows_.reserve(constraints.size());
    for (const Scalar row : constraints)
        variables_of_rows_.push_back(row.is_active() && graph[row.id].op == Op::variable ? graph[row.id].a
                                                                                         : -1);
    constraints_are_direct_ =
        std::ranges::all_of(tape_.constraint_stage().links.columns,
                            [variable_count](int column) { return column < variable_count; });
    if (tape_.calls.empty()) return;
    errors_.resize(tape_.size());
    noise_weights_.setZero(tape_.size());
    prepare_curvature();
    // In a fit, the curvature of the residuals can be done without.
    for (ExternalCall* call : tape_.calls) {
        call->use_bounds(lower, upper);
        const bool is_known = call->curvature() != ExternalCall::Curvature::unknown;
        has_curvature_ = has_curvature_ && (call->can_push_forward() || !call->is_curved) &&
                         (is_known || (call->is_curved && tape_.is_fit()));
    }
}

void TapeProblem::refresh(const PassiveValues& passive) {
    tape_.refresh(passive);
    curvature_weight_.reset();
    if (jacobian_) jacobian_->forget();
    if (hessian_) hessian_->forget();
}

double TapeProblem::objective(ConstVectorRef x) { return tape_.evaluate(x)[tape_.objective_row()]; }

void TapeProblem::constraints(ConstVectorRef x, VectorRef out) {
    out = tape_.evaluate(x).tail(constraint_count());
}

double TapeProblem::objective_and_constraints(ConstVectorRef x, VectorRef out) {
    const Vector& values = tape_.evaluate(x);
    out = values.tail(constraint_count());
    return values[tape_.objective_row()];
}

void TapeProblem::gradient(ConstVectorRef x, VectorRef out) { pull_back_objective(x, nullptr, out); }

bool TapeProblem::has_partial_gradient() const {
    Index entries = 0;
    for (const MatrixProduct& product : tape_.stages.front().products) entries += product.matrix->stored();
    return entries > data_per_value * tape_.size();
}

Index TapeProblem::evaluation_size() const {
    Index size = tape_.size();
    for (const Stage& stage : tape_.stages) {
        size += stage.links.size();
        for (const MatrixProduct& product : stage.products) size += product.matrix->stored();
    }
    for (const ExternalCall* call : tape_.calls)
        size += call_size + call_size_per_value * (call->rows() + count(call->inputs()));
    return size;
}

void TapeProblem::partial_gradient(ConstVectorRef x, const std::vector<bool>& wanted, VectorRef out) {
    pull_back_objective(x, &wanted, out);
}

void TapeProblem::pull_back_objective(ConstVectorRef x, const std::vector<bool>* wanted, VectorRef out) {
    tape_.evaluate(x);
    adjoints_.head(tape_.objective_row()).setZero();
    adjoints_[tape_.objective_row()] = 1;
    tape_.pull_back(adjoints_, count(tape_.stages) - 1, wanted);
    out = adjoints_.head(variable_count());
}

void TapeProblem::pull_back_lagrangian(double weight, ConstVectorRef y) {
    adjoints_.head(tape_.objective_row()).setZero();
    adjoints_[tape_.objective_row()] = weight;
    adjoints_.tail(constraint_count()) = y;
    tape_.pull_back(adjoints_, count(tape_.stages));
}

void TapeProblem::jacobian_transpose_product(ConstVectorRef x, ConstVectorRef v, VectorRef out) {
    tape_.evaluate(x);
    pull_back_lagrangian(0, v);
    out = adjoints_.head(variable_count());
}

std::optional<Sparsity> TapeProblem::jacobian_sparsity() {
    const int first_row = tape_.constraint_stage().first_row;
    if (constraints_are_direct_) {
        Sparsity pattern = tape_.constraint_stage().links;
        for (int& row : pattern.rows) row -= first_row;
        return pattern;
    }
    if (!jacobian_) jacobian_ = make_jacobian(tape_);
    if (!jacobian_) return std::nullopt;
    return jacobian_->pattern(tape_);
}

void TapeProblem::jacobian(ConstVectorRef x, VectorRef entries) {
    tape_.evaluate(x);
    if (constraints_are_direct_) {
        std::ranges::copy(tape_.partials(tape_.constraint_stage()), entries.data());
        return;
    }
    if (!jacobian_ && !jacobian_sparsity()) reject("this model's Jacobian is too large to form");
    jacobian_->compute(tape_, entries);
}

bool TapeProblem::has_linear_constraints() {
    if (!degrees_) degrees_ = tape_.degrees();
    return degrees_->constraints <= 1;
}

bool TapeProblem::has_quadratic_objective() {
    if (!degrees_) degrees_ = tape_.degrees();
    return degrees_->objective <= 2;
}

void TapeProblem::prepare_curvature() {
    if (curvature_) return;
    curvature_ = {tape_.curvature_pattern(), {}};
    curvature_->entries.resize(curvature_->pairs.size());
    changes_.resize(tape_.size());
    tape_.mark_curved_products(curvature_->pairs);
}

void TapeProblem::update_curvature(ConstVectorRef x, double weight, ConstVectorRef y) {
    prepare_curvature();
    tape_.evaluate(x);
    if (curvature_weight_ == weight && same_bits(x, curvature_x_) && same_bits(y, curvature_y_)) return;
    curvature_weight_.reset();
    pull_back_lagrangian(weight, y);
    tape_.curvature(adjoints_, curvature_->entries.data());
    curvature_weight_ = weight;
    curvature_x_ = x;
    curvature_y_ = y;
}

std::optional<Sparsity> TapeProblem::hessian_sparsity() {
    if (!has_curvature_ || has_call_with(ExternalCall::Curvature::by_products)) return std::nullopt;
    if (!tape_.has_intermediates()) return tape_.curvature_pattern();
    prepare_curvature();
    if (!hessian_)
        hessian_ = make_hessian(tape_, *curvature_, allows_dense_hessian_ ? dense_hessian() : std::nullopt);
    if (!hessian_) return std::nullopt;
    return hessian_->pattern(tape_);
}

void TapeProblem::hessian(ConstVectorRef x, double weight, ConstVectorRef y, VectorRef entries) {
    compute_hessian(x, weight, y, entries, Tape::Curving::whole);
}

void TapeProblem::gauss_newton_hessian(ConstVectorRef x, double weight, ConstVectorRef y, VectorRef entries) {
    compute_hessian(x, weight, y, entries, Tape::Curving::gauss_newton);
}

void TapeProblem::compute_hessian(ConstVectorRef x, double weight, ConstVectorRef y, VectorRef entries,
                                  Tape::Curving curving) {
    if (!tape_.has_intermediates()) {
        tape_.evaluate(x);
        adjoints_[tape_.objective_row()] = weight;
        adjoints_.tail(constraint_count()) = y;
        tape_.curvature(adjoints_, entries.data(), curving);
        return;
    }
    if (!hessian_ && !hessian_sparsity())
        reject("this model's Hessian cannot be formed; it has only products");
    if (curving == Tape::Curving::whole) {
        update_curvature(x, weight, y);
    } else {
        tape_.evaluate(x);
        curvature_weight_.reset();
        pull_back_lagrangian(0, y);
        adjoints_[tape_.objective_row()] = weight;
        tape_.curvature(adjoints_, curvature_->entries.data(), curving);
    }
    hessian_->compute(tape_, entries);
}

std::optional<DenseHessian> TapeProblem::dense_hessian() {
    if (!has_partial_gradient() || has_external_functions()) return std::nullopt;
    prepare_curvature();
    std::vector<bool> has_loss(tape_.size());
    const Sparsity& pairs = curvature_->pairs;
    for (Index k = 0; k < pairs.size(); ++k)
        has_loss[pairs.rows[k]] = has_loss[pairs.rows[k]] || pairs.rows[k] == pairs.columns[k];
    DenseHessian estimate;
    Index stored = 0;
    for (const MatrixProduct& product : tape_.stages.front().products) {
        if (!product.is_curved) continue;
        stored += product.matrix->stored();
        double work = 0;
        for (Index i = 0; i < product.matrix->rows(); ++i) {
            const auto length = static_cast<double>(product.matrix->stored_in_row(i));
            work += has_loss[product.first_row + i] ? length * length / 2 : length;
        }
        estimate.entries += std::min(work, square(static_cast<double>(product.inputs.size())) / 2);
        estimate.work += work;
    }
    return stored > data_per_value * tape_.size() ? std::optional(estimate) : std::nullopt;
}

// Only where the data products are of the variables, and are the only intermediate values.
bool TapeProblem::hessian_diagonal(ConstVectorRef x, ConstVectorRef y, VectorRef out) {
    const Stage& stage = tape_.stages.front();
    if (count(tape_.stages) != 3 || has_external_functions() || stage.products.empty() ||
        stage.products.front().first_row != stage.first_row)
        return false;
    update_curvature(x, 1, y);
    const auto& [pairs, entries] = *curvature_;
    changes_.setZero();
    for (Index k = 0; k < entries.size(); ++k) {
        const auto [low, high] = std::minmax(pairs.rows[k], pairs.columns[k]);
        if (low == high) changes_[low] += entries[k];
        if (low == high || high < variable_count()) continue;
        if (low >= variable_count()) return false;
        const auto product =
            std::ranges::upper_bound(stage.products, high, {}, &MatrixProduct::first_row) - 1;
        // The inputs are mostly a run of variables.
        Index column = low - product->inputs.front();
        if (column < 0 || column >= count(product->inputs) || product->inputs[column] != low)
            column = std::ranges::find(product->inputs, low) - product->inputs.begin();
        if (column < count(product->inputs))
            changes_[low] += 2 * entries[k] * product->matrix->at(high - product->first_row, column);
    }
    out = changes_.head(variable_count());
    for (const MatrixProduct& product : stage.products) {
        const auto weights = changes_.segment(product.first_row, product.matrix->rows());
        if (weights.isZero(0)) continue;
        for (Index j = 0; j < count(product.inputs); ++j)
            out[product.inputs[j]] += product.matrix->weighted_squares(j, weights);
    }
    return true;
}

void TapeProblem::hessian_product(ConstVectorRef x, double weight, ConstVectorRef y, ConstVectorRef v,
                                  VectorRef out) {
    update_curvature(x, weight, y);
    multiply_by_hessian(v, nullptr, out);
}

void TapeProblem::partial_hessian_product(ConstVectorRef x, double weight, ConstVectorRef y, ConstVectorRef v,
                                          const std::vector<bool>& wanted, VectorRef out) {
    update_curvature(x, weight, y);
    multiply_by_hessian(v, &wanted, out);
}

void TapeProblem::gauss_newton_product(ConstVectorRef x, ConstVectorRef v, VectorRef out) {
    prepare_curvature();
    tape_.evaluate(x);
    curvature_weight_.reset();
    adjoints_.setZero();
    adjoints_[tape_.objective_row()] = 1;
    tape_.curvature(adjoints_, curvature_->entries.data(), Tape::Curving::gauss_newton);
    multiply_by_hessian(v, nullptr, out);
}

void TapeProblem::multiply_by_hessian(ConstVectorRef v, const std::vector<bool>* wanted, VectorRef out) {
    changes_.head(variable_count()) = v;
    tape_.push_forward(changes_);
    adjoints_.setZero();
    const auto& [pairs, entries] = *curvature_;
    for (Index k = 0; k < entries.size(); ++k) {
        const int i = pairs.rows[k];
        const int j = pairs.columns[k];
        adjoints_[i] += entries[k] * changes_[j];
        if (i != j) adjoints_[j] += entries[k] * changes_[i];
    }
    for (ExternalCall* call : tape_.calls) call->add_hessian_product(changes_, adjoints_);
    tape_.pull_back(adjoints_, count(tape_.stages) - 2, wanted, &changes_);
    out = adjoints_.head(variable_count());
}

}  // namespace proxlag::model
