#include "steppers/quasi_newton/quasi_newton_method.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct QuasiNewtonMethod::Parameters {
    /// On the scaled rows. A step then all but meets their linearisation, if any can.
    static constexpr double penalty = 1e8;
    /// A step that leaves more of the violation has found the linearised rows inconsistent.
    static constexpr double inconsistent_fraction = 0.1;
    /// Unless that is no more than multipliers of this size explain.
    static constexpr double large_multiplier = 1e5;
    static constexpr double armijo = 1e-4;
    /// The limits of a cut by interpolation.
    static constexpr double least_cut = 0.1, most_cut = 0.5;
    static constexpr int most_trials = 12;
    static constexpr Index patience = 30;
    /// Above this relative residual, a point is not worth certifying.
    static constexpr double promising_residual = 1e-3;
};

Stepper::State QuasiNewtonMethod::state() const {
    return {x_, multipliers_, residual_, step_length_, Parameters::penalty, 0};
}

// With rows, the merit changes from step to step, and a limit on the steps takes the place of this test.
bool QuasiNewtonMethod::makes_progress() {
    const bool has_gained = objective_ < least_objective_ - relative_round_off * std::abs(objective_) ||
                            residual_ < least_residual_ / 2;
    if (has_gained) {
        least_objective_ = std::min(least_objective_, objective_);
        least_residual_ = std::min(least_residual_, residual_);
    }
    idle_steps_ = has_gained ? 0 : idle_steps_ + 1;
    return rows_.size() > 0 || idle_steps_ < Parameters::patience;
}

bool QuasiNewtonMethod::predict(int guess, Iterate& iterate) {
    iterate.x = x_;
    iterate.multipliers = multipliers_;
    if (guess > 0 || !lagrangian_.evaluator.probes_jacobian()) return guess == 0;
    // The certificate would cost one more product.
    lagrangian_gradient(change_);
    lagrangian_.nonsmooth().residual(x_, change_, scratch_);
    return max_norm(scratch_) <= Parameters::promising_residual * std::max(1.0, max_norm(model_.gradient));
}

QuasiNewtonMethod::QuasiNewtonMethod(AugmentedLagrangian& lagrangian, ModelSolver& solver)
    : lagrangian_(lagrangian),
      solver_(solver),
      hessian_(lagrangian.problem().variable_count(), lagrangian.problem().constraint_count()) {
    const SparseMatrix& jacobian = lagrangian.evaluator.last_jacobian();
    const Index n = jacobian.cols();
    const Index m = jacobian.rows();
    const Index terms = hessian_.terms().cols();
    jacobian_.resize(m + terms, n);
    jacobian_.reserve(jacobian.nonZeros() + terms * n);
    for (Index j = 0; j < n; ++j) {
        jacobian_.startVec(j);
        for (SparseMatrix::InnerIterator entry(jacobian, j); entry; ++entry)
            jacobian_.insertBack(entry.index(), j) = 0;
        for (Index k = 0; k < terms; ++k) jacobian_.insertBack(m + k, j) = 0;
    }
    jacobian_.finalize();
    model_.jacobian = &jacobian_;
    model_.hessian = &hessian_.sparse_part();
    for (Vector* vector : {&model_.weights, &model_.lower, &model_.upper, &padded_})
        vector->setZero(m + terms);
    for (Vector* vector : {&trial_, &gradient_before_, &change_, &scratch_}) vector->resize(n);
}

bool QuasiNewtonMethod::start(const Iterate& iterate) {
    x_ = iterate.x;
    multipliers_ = iterate.multipliers;
    weight_ = iterate.scaling.objective;
    row_scales_ = iterate.scaling.rows;
    merit_weights_.setZero(multipliers_.size());
    hessian_.reset();
    solver_.restart();
    is_fresh_ = true;
    least_objective_ = least_residual_ = infinity;
    return linearise();
}

bool QuasiNewtonMethod::linearise() {
    Evaluator& evaluator = lagrangian_.evaluator;
    lagrangian_.value(x_);
    objective_ = weight_ * evaluator.objective();
    rows_ = evaluator.constraints();
    const SparseMatrix& jacobian = evaluator.jacobian();
    for (Index j = 0; j < x_.size(); ++j) {
        const int* const starts = jacobian.outerIndexPtr() + j;
        std::copy(jacobian.valuePtr() + starts[0], jacobian.valuePtr() + starts[1],
                  jacobian_.valuePtr() + jacobian_.outerIndexPtr()[j]);
    }
    model_.gradient = weight_ * evaluator.gradient();
    lagrangian_gradient(change_);
    lagrangian_.nonsmooth().residual(x_, change_, scratch_);
    residual_ = max_norm(scratch_);
    return all_finite(change_);
}

void QuasiNewtonMethod::lagrangian_gradient(VectorRef out) {
    padded_.setZero().head(rows_.size()) = multipliers_;
    transposed_product(jacobian_, padded_, out);
    out += model_.gradient;
}

// A term sign u u' of B is the penalty on a row u'd = 0 whose weight is the sign.
void QuasiNewtonMethod::set_model() {
    const Problem& problem = lagrangian_.problem();
    const Index m = rows_.size();
    const Matrix& terms = hessian_.terms();
    auto weights = model_.weights.head(m);
    weights = Parameters::penalty * row_scales_.cwiseAbs2();
    model_.lower.head(m) = (problem.constraint_lower - rows_) - multipliers_.cwiseQuotient(weights);
    model_.upper.head(m) = (problem.constraint_upper - rows_) - multipliers_.cwiseQuotient(weights);
    model_.weights.tail(terms.cols()) = hessian_.signs();
    for (Index j = 0; j < terms.rows(); ++j)
        entries_of(jacobian_).segment(jacobian_.outerIndexPtr()[j + 1] - terms.cols(), terms.cols()) =
            terms.row(j);
}

bool QuasiNewtonMethod::factor() {
    const Problem& problem = lagrangian_.problem();
    set_model();
    if (!solver_.minimise(lagrangian_, model_, x_)) return false;
    padded_.noalias() = jacobian_ * solver_.step();
    predicted_rows_ = rows_ + padded_.head(rows_.size());
    const auto violation = [&](const Vector& rows) {
        return max_norm((rows - rows.cwiseMax(problem.constraint_lower).cwiseMin(problem.constraint_upper))
                            .cwiseProduct(row_scales_));
    };
    is_consistent_ =
        violation(predicted_rows_) <= std::max(Parameters::inconsistent_fraction * violation(rows_),
                                               Parameters::large_multiplier / Parameters::penalty);
    const auto found = solver_.multipliers().head(rows_.size());
    merit_weights_ = found.cwiseAbs().cwiseMax((merit_weights_ + found.cwiseAbs()) / 2);
    multipliers_ = (is_consistent_ ? 1 : 0) * found;
    return true;
}

double QuasiNewtonMethod::weighted_violation(ConstVectorRef rows) const {
    const Problem& problem = lagrangian_.problem();
    return merit_weights_.dot(
        (rows - rows.cwiseMax(problem.constraint_lower).cwiseMin(problem.constraint_upper)).cwiseAbs());
}

double QuasiNewtonMethod::try_step(double length) {
    const NonsmoothSum& g = lagrangian_.nonsmooth();
    for (Index j = 0; j < x_.size(); ++j) {
        const double lower = g.lower()[j];
        const double upper = g.upper()[j];
        const double d = length * solver_.step()[j];
        // x + (bound - x) need not round to the bound.
        trial_[j] = d <= lower - x_[j] ? lower : d >= upper - x_[j] ? upper : clip(x_[j] + d, lower, upper);
    }
    if (!std::isfinite(lagrangian_.value(trial_))) return infinity;
    return weight_ * lagrangian_.evaluator.objective() +
           weighted_violation(lagrangian_.evaluator.constraints());
}

bool QuasiNewtonMethod::line_search() {
    const double merit = objective_ + weighted_violation(rows_);
    const double slope = std::min(
        0.0, objective_ + model_.gradient.dot(solver_.step()) + weighted_violation(predicted_rows_) - merit);
    const double rounding =
        relative_round_off * (std::abs(objective_) + model_.gradient.cwiseAbs().dot(x_.cwiseAbs()) +
                              merit_weights_.dot(rows_.cwiseAbs()));
    // The identity says nothing of the step's length.
    step_length_ = is_fresh_ ? std::min(1.0, std::max(1.0, max_norm(x_)) / max_norm(solver_.step())) : 1;
    for (int trial = 0; trial < Parameters::most_trials; ++trial) {
        const double found = try_step(step_length_);
        if (found <= merit + rounding + Parameters::armijo * step_length_ * slope) return trial_ != x_;
        const double predicted = step_length_ * slope;
        step_length_ *= clip(predicted / (2 * (predicted - (found - merit))), Parameters::least_cut,
                             Parameters::most_cut);
    }
    return false;
}

bool QuasiNewtonMethod::step() {
    if (!line_search()) {
        // Once, the approximation may be to blame.
        step_length_ = 0;
        hessian_.reset();
        return !std::exchange(is_fresh_, true);
    }
    lagrangian_gradient(gradient_before_);
    x_.swap(trial_);
    if (!linearise()) return false;
    // Multipliers that stand for a violation times the penalty would spoil both.
    if (!is_consistent_) {
        merit_weights_.setZero();
        return true;
    }
    trial_ = x_ - trial_;
    change_ -= gradient_before_;
    hessian_.update(trial_, change_);
    is_fresh_ = false;
    return true;
}

}  // namespace proxlag
