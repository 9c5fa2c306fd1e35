#include "steppers/quasi_newton/quasi_newton_method.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct QuasiNewtonMethod::Parameters {
    static constexpr double armijo = 1e-4;
    /// The limits of a cut by interpolation.
    static constexpr double least_cut = 0.1, most_cut = 0.5;
    static constexpr int most_trials = 12;
    /// Steps that gain nothing. In noise the line search accepts them all, so they end sooner.
    static constexpr Index patience = 30, patience_in_noise = 8;
    /// Under differences, the first model's step is so many times a variable's size, which is at least this.
    static constexpr double first_reach = 30, least_size = 0.01;
    /// So many steps in a row that move x by less of itself may be stuck in noise, or at a kink.
    static constexpr Index most_short_steps = 3;
    static constexpr double short_step = 1e-6;
    /// Above this relative residual, a point is not worth certifying.
    static constexpr double promising_residual = 1e-3;
};

Stepper::State QuasiNewtonMethod::state() const {
    return {x_, rows_.multipliers, residual_, step_length_, LinearisedRows::penalty, 0};
}

// With rows, the merit changes from step to step, and a limit on the steps takes the place of this test.
bool QuasiNewtonMethod::makes_progress() {
    const bool is_rough = lagrangian_.accuracy.is_rough();
    const double noise = lagrangian_.accuracy.value_noise(weight_, rows_.merit_weights);
    const double merit = objective_ + (is_rough ? rows_.merit(rows_.values) : 0);
    const bool has_gained = merit < least_objective_ - relative_round_off * std::abs(merit) - noise ||
                            residual_ < least_residual_ / 2;
    if (has_gained) {
        least_objective_ = std::min(least_objective_, merit);
        least_residual_ = std::min(least_residual_, residual_);
    }
    idle_steps_ = has_gained ? 0 : idle_steps_ + 1;
    if (idle_steps_ < (is_noisy() ? Parameters::patience_in_noise : Parameters::patience)) return true;
    if (rows_.values.size() > 0 && !is_rough) return true;
    idle_steps_ = 0;
    return reassess_accuracy();
}

bool QuasiNewtonMethod::predict(int guess, Iterate& iterate) {
    iterate.x = x_;
    iterate.multipliers = rows_.multipliers;
    if (guess > 0 || !lagrangian_.evaluator.probes_jacobian()) return guess == 0;
    // The certificate would cost one more product.
    lagrangian_gradient(change_);
    lagrangian_.nonsmooth().residual(x_, change_, scratch_);
    return max_norm(scratch_) <= Parameters::promising_residual * std::max(1.0, max_norm(model_.gradient));
}

QuasiNewtonMethod::QuasiNewtonMethod(AugmentedLagrangian& lagrangian, ModelSolver& solver)
    : lagrangian_(lagrangian),
      solver_(solver),
      hessian_(lagrangian.problem().variable_count(), lagrangian.problem().constraint_count()),
      rows_(lagrangian.problem()) {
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
    weight_ = iterate.scaling.objective;
    rows_.start(iterate);
    short_steps_ = 0;
    hessian_.reset();
    solver_.restart();
    is_fresh_ = true;
    least_objective_ = least_residual_ = infinity;
    if (!linearise()) return false;
    if (lagrangian_.accuracy.has_differences() && rows_.values.size() == 0) start_with_long_steps();
    return true;
}

// A step that is too long costs one more call, and one that is too short a whole gradient.
void QuasiNewtonMethod::start_with_long_steps() {
    scratch_ = (x_.array() == 0).select(1, x_.array().abs().max(Parameters::least_size));
    const double slope = max_norm(model_.gradient.cwiseProduct(scratch_));
    if (!(slope > 0)) return;
    scratch_ = slope / Parameters::first_reach * scratch_.cwiseAbs2().cwiseInverse();
    hessian_.start_from(scratch_);
}

bool QuasiNewtonMethod::linearise() {
    Evaluator& evaluator = lagrangian_.evaluator;
    lagrangian_.value(x_);
    objective_ = weight_ * evaluator.objective();
    revisions_ = lagrangian_.accuracy.revisions();
    rows_.values = evaluator.constraints();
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
    lagrangian_.accuracy.find_kinks(weight_, rows_.multipliers);
    return all_finite(change_);
}

void QuasiNewtonMethod::lagrangian_gradient(VectorRef out) {
    padded_.setZero().head(rows_.values.size()) = rows_.multipliers;
    transposed_product(jacobian_, padded_, out);
    out += model_.gradient;
}

// A term sign u u' of B is the penalty on a row u'd = 0 whose weight is the sign.
void QuasiNewtonMethod::set_model() {
    const Matrix& terms = hessian_.terms();
    rows_.set_model(rows_.values, model_);
    model_.weights.tail(terms.cols()) = hessian_.signs();
    for (Index j = 0; j < terms.rows(); ++j)
        entries_of(jacobian_).segment(jacobian_.outerIndexPtr()[j + 1] - terms.cols(), terms.cols()) =
            terms.row(j);
}

bool QuasiNewtonMethod::factor() {
    const Index m = rows_.values.size();
    set_model();
    if (!solver_.minimise(lagrangian_, model_, x_)) return false;
    padded_.noalias() = jacobian_ * solver_.step();
    rows_.take_step(padded_.head(m), solver_.multipliers().head(m));
    return true;
}

double QuasiNewtonMethod::try_step(double length) {
    move_within_bounds(lagrangian_.nonsmooth(), x_, length, solver_.step(), trial_);
    if (!std::isfinite(lagrangian_.value(trial_))) return infinity;
    return weight_ * lagrangian_.evaluator.objective() + rows_.merit(lagrangian_.evaluator.constraints());
}

bool QuasiNewtonMethod::line_search() {
    const double merit = objective_ + rows_.merit(rows_.values);
    const double slope = std::min(
        0.0, objective_ + model_.gradient.dot(solver_.step()) + rows_.merit(rows_.predicted) - merit);
    const double rounding =
        relative_round_off * (std::abs(objective_) + model_.gradient.cwiseAbs().dot(x_.cwiseAbs()) +
                              rows_.merit_weights.dot(rows_.values.cwiseAbs())) +
        2 * lagrangian_.accuracy.value_noise(weight_, rows_.merit_weights);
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

bool QuasiNewtonMethod::is_noisy() {
    return lagrangian_.accuracy.is_rough() && lagrangian_.accuracy.value_noise(weight_, rows_.merit_weights) >
                                                  relative_round_off * std::abs(objective_);
}

bool QuasiNewtonMethod::reassess_accuracy() {
    short_steps_ = 0;
    const bool was_rough = lagrangian_.accuracy.is_rough();
    if (!lagrangian_.reassess_accuracy(x_, rows_.multipliers) || !linearise()) return false;
    // B has been learning the noise.
    if (!was_rough && is_noisy() && lagrangian_.accuracy.has_differences()) {
        hessian_.reset();
        is_fresh_ = true;
    }
    return true;
}

bool QuasiNewtonMethod::step() {
    if (revisions_ != lagrangian_.accuracy.revisions()) return linearise();
    if (!line_search()) {
        step_length_ = 0;
        if (reassess_accuracy()) return true;
        // Once, the approximation may be to blame.
        hessian_.reset();
        return !std::exchange(is_fresh_, true);
    }
    lagrangian_gradient(gradient_before_);
    x_.swap(trial_);
    if (!linearise()) return false;
    trial_ = x_ - trial_;
    const bool is_short = max_norm(trial_) <= Parameters::short_step * max_norm(x_);
    short_steps_ = is_short ? short_steps_ + 1 : 0;
    rows_.forget_inconsistent_weights();
    // Such multipliers would spoil B too. If the steps have died, the violation has a minimum here.
    if (!rows_.is_consistent) return short_steps_ < Parameters::most_short_steps;
    change_ -= gradient_before_;
    // A miss that the errors of the gradient explain says nothing of the curvature.
    const Vector* const errors = lagrangian_.accuracy.is_rough()
                                     ? lagrangian_.accuracy.gradient_errors(weight_, rows_.multipliers)
                                     : nullptr;
    if (errors != nullptr) hessian_.multiply(trial_, scratch_);
    if (errors == nullptr || ((change_ - scratch_).array().abs() > errors->array()).any())
        hessian_.update(trial_, change_);
    is_fresh_ = false;
    if (short_steps_ == Parameters::most_short_steps) reassess_accuracy();
    return true;
}

}  // namespace proxlag
