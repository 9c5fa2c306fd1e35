#include "problem/evaluator.hpp"

#include "problem/validation.hpp"
#include "support/numeric.hpp"

namespace proxlag {
namespace {

double share_of(const std::vector<bool>& wanted) {
    return static_cast<double>(std::ranges::count(wanted, true)) / static_cast<double>(wanted.size());
}

}  // namespace

Evaluator::Evaluator(Problem& problem, Budget& budget)
    : budget(budget),
      problem_(problem),
      facts_(problem.model_facts()),
      sweep_work_(static_cast<double>(evaluation_size().value_or(problem.variable_count()))),
      point_(problem.variable_count()),
      constraints_(problem.constraint_count()),
      gradient_(problem.variable_count()),
      units_(Vector::Ones(problem.variable_count())) {
    const Index n = problem.variable_count();
    const Index m = problem.constraint_count();
    users_point_.resize(n);
    is_partial_ = problem.has_partial_gradient();
    if (const auto pattern = m > 0 ? problem.jacobian_sparsity() : Sparsity()) {
        check_sparsity(*pattern, m, n, "jacobian_sparsity");
        jacobian_.emplace(*pattern, m, n);
        prefers_products_ = facts_ != nullptr && facts_->has_costly_jacobian();
    } else if (JacobianProbe::suits(problem)) {
        Sparsity by_columns = Sparsity::dense(n, m);
        std::swap(by_columns.rows, by_columns.columns);
        jacobian_.emplace(by_columns, m, n);
        probe_.emplace(problem, budget);
    }
    if (prefers_products_) products_.fill({Vector(m), Vector(n)});
}

void Evaluator::restart() {
    has_point_ = has_units_ = jacobian_is_current_ = has_formed_jacobian_ = false;
    hessian_weight_.reset();
    is_linear_ = constraints_.size() == 0 || problem_.has_linear_constraints();
    is_quadratic_ = is_linear_ && problem_.has_quadratic_objective();
    units_.setOnes();
    work = 0;
    if (probe_) probe_->restart();
}

void Evaluator::set_units(ConstVectorRef units) {
    units_ = units;
    has_units_ = !units_.isOnes(0);
    has_point_ = jacobian_is_current_ = false;
    hessian_weight_.reset();
}

void Evaluator::forget_derivatives() {
    gradient_is_current_ = jacobian_is_current_ = products_[0].is_current = products_[1].is_current = false;
}

bool Evaluator::move_to(ConstVectorRef x) {
    if (has_point_ && same_bits(x, point_)) return false;
    // The first evaluation is always made, so that there is a point to return.
    if (counts.values > 0) budget.check();
    has_point_ = gradient_is_current_ = products_[0].is_current = products_[1].is_current = false;
    jacobian_is_current_ = jacobian_is_current_ && is_linear_;
    point_ = x;
    if (has_units_) users_point_ = x.cwiseProduct(units_);
    ++counts.values;
    work += sweep_work_;
    objective_ = problem_.objective_and_constraints(users_point(), constraints_);
    has_point_ = true;
    return true;
}

const Vector& Evaluator::gradient() {
    if (!gradient_is_current_) {
        budget.check();
        ++counts.gradients;
        work += sweep_work_;
        gradient_.setZero();
        problem_.gradient(users_point(), gradient_);
        if (has_units_) gradient_.array() *= units_.array();
        gradient_is_current_ = true;
    }
    return gradient_;
}

void Evaluator::partial_gradient(const std::vector<bool>& wanted, VectorRef out) {
    if (gradient_is_current_) {
        out = gradient_;
        return;
    }
    budget.check();
    ++counts.gradients;
    work += sweep_work_ * share_of(wanted);
    out.setZero();
    problem_.partial_gradient(users_point(), wanted, out);
    if (has_units_) out.array() *= units_.array();
}

const SparseMatrix& Evaluator::jacobian() {
    if (!jacobian_is_current_ && constraints_.size() > 0) {
        budget.check();
        counts.jacobians += probe_ ? 0 : 1;
        jacobian_->assign([this](VectorRef entries) {
            probe_ ? probe_->measure(users_point(), constraints_, entries)
                   : problem_.jacobian(users_point(), entries);
        });
        for (Index j = 0; has_units_ && j < units_.size(); ++j) jacobian_->matrix().col(j) *= units_[j];
        jacobian_is_current_ = has_formed_jacobian_ = true;
    }
    return jacobian_->matrix();
}

void Evaluator::jacobian_transpose_product(ConstVectorRef v, VectorRef out) {
    if ((jacobian_is_current_ && !probe_) || !prefers_products_) {
        transposed_product(jacobian(), v, out);
        return;
    }
    Product& newest = products_[0];
    const auto is_known = [&] { return newest.is_current && v == newest.factors; };
    if (!is_known()) std::swap(newest, products_[1]);
    if (!is_known()) {
        budget.check();
        ++counts.jacobians;
        newest.is_current = false;
        newest.value.setZero();
        problem_.jacobian_transpose_product(users_point(), v, newest.value);
        if (has_units_) newest.value.array() *= units_.array();
        newest.factors = v;
        newest.is_current = true;
    }
    out = newest.value;
}

bool Evaluator::prepare_hessian() {
    if (hessian_) return true;
    auto pattern = problem_.hessian_sparsity();
    if (!pattern) return false;
    const Index n = point_.size();
    check_sparsity(*pattern, n, n, "hessian_sparsity");
    for (Index k = 0; k < pattern->size(); ++k) {
        if (pattern->rows[k] > pattern->columns[k]) std::swap(pattern->rows[k], pattern->columns[k]);
    }
    hessian_.emplace(*pattern, n, n);
    return true;
}

template <class Fill>
void Evaluator::form_hessian(Fill&& fill) {
    budget.check();
    ++counts.hessians;
    hessian_weight_.reset();
    hessian_->assign(fill);
    // Curvature only guides steps, so where it is undefined the regularisation can stand in for it.
    auto entries = entries_of(hessian_->matrix());
    if (!all_finite(entries)) entries = entries.array().isFinite().select(entries, 0);
    for (Index j = 0; has_units_ && j < units_.size(); ++j) {
        for (SparseMatrix::InnerIterator entry(hessian_->matrix(), j); entry; ++entry)
            entry.valueRef() *= units_[j] * units_[entry.index()];
    }
}

const SparseMatrix& Evaluator::hessian(double weight, ConstVectorRef y) {
    if (hessian_->matrix().nonZeros() > 0 && hessian_weight_ != weight) {
        form_hessian([&](VectorRef entries) { problem_.hessian(users_point(), weight, y, entries); });
        if (is_quadratic_) hessian_weight_ = weight;
    }
    return hessian_->matrix();
}

const SparseMatrix& Evaluator::gauss_newton_hessian(double weight, ConstVectorRef y) {
    form_hessian([&](VectorRef entries) { facts_->gauss_newton_hessian(users_point(), weight, y, entries); });
    return hessian_->matrix();
}

bool Evaluator::hessian_diagonal(ConstVectorRef y, VectorRef out) {
    return facts_ != nullptr && facts_->hessian_diagonal(users_point(), y, out);
}

std::optional<Index> Evaluator::evaluation_size() const {
    return facts_ != nullptr ? std::optional(facts_->evaluation_size()) : std::nullopt;
}

Index Evaluator::matrix_size() const {
    return point_.size() + constraints_.size() + (jacobian_ ? last_jacobian().nonZeros() : 0) +
           (hessian_ ? last_hessian().nonZeros() : 0);
}

std::optional<Index> Evaluator::iteration_size() const {
    if (facts_ == nullptr || !jacobian_ || !hessian_) return std::nullopt;
    return std::max(matrix_size(), facts_->evaluation_size());
}

void Evaluator::hessian_product(double weight, ConstVectorRef y, ConstVectorRef v, VectorRef out,
                                const std::vector<bool>* wanted) {
    budget.check();
    ++counts.hessians;
    out.setZero();
    users_direction_ = v.cwiseProduct(units_);
    if (wanted != nullptr && is_partial_) {
        work += 2 * sweep_work_ * share_of(*wanted);
        problem_.partial_hessian_product(users_point(), weight, y, users_direction_, *wanted, out);
    } else {
        work += 2 * sweep_work_;
        problem_.hessian_product(users_point(), weight, y, users_direction_, out);
    }
    out.array() *= units_.array();
}

}  // namespace proxlag
