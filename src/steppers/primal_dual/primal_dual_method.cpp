#include "steppers/primal_dual/primal_dual_method.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct PrimalDualMethod::Parameters {
    /// The first step moves x by about this much of its size.
    static constexpr double first_move = 1e-2;
    /// The shares of 1 / tau that the curvature may take, and that it and the rows take together.
    static constexpr double curvature_share = 0.5, whole_share = 0.95;
    /// Estimates that are not constants fall by this factor at each step, unless it confirms them.
    static constexpr double decay = 0.9;
    /// The prox's error over the residual.
    static constexpr double prox_error = 0.3;
    /// The primal part of the gap takes each variable to move by this much of itself.
    static constexpr double remaining_move = 0.03;
    /// Tau changes by this fraction at first, and by half as much after so many steps.
    static constexpr double first_change = 0.2, settling_steps = 100;
    static constexpr int most_trials = 30;
    /// The method has stalled once it has spent so many steps, and most of all, without halving its error.
    static constexpr Index patience = 1000, idle_share = 4;
    /// An iterate is certified once its error is within this factor of the tolerances.
    static constexpr double promising_error = 3;
};

PrimalDualMethod::PrimalDualMethod(AugmentedLagrangian& lagrangian, const Options& options)
    : lagrangian_(lagrangian), options_(options) {
    for (Vector* vector : {&next_, &gradient_}) vector->resize(lagrangian.problem().variable_count());
    nearest_.resize(lagrangian.problem().constraint_count());
}

Stepper::State PrimalDualMethod::state() const { return {x_, y_, residual_, tau_, sigma_, 0}; }

bool PrimalDualMethod::start(const Iterate& iterate) {
    x_ = iterate.x;
    y_ = iterate.multipliers;
    weight_ = iterate.scaling.objective;
    scales_ = iterate.scaling.rows;
    lagrangian_.lagrangian_gradient(x_, y_, gradient_);
    objective_ = weight_ * lagrangian_.evaluator.objective();
    rows_ = lagrangian_.evaluator.constraints();
    const double slope = std::max(max_norm(gradient_), weight_ * lagrangian_.nonsmooth().largest_slope(x_));
    tau_ = Parameters::first_move * std::max(1.0, max_norm(x_)) / (slope > 0 ? slope : 1);
    // The first estimate of |J| is along the gradient of the violation.
    shifted_ = lagrangian_.row_violations(x_).cwiseProduct(scales_);
    const double violation = shifted_.squaredNorm();
    shifted_.array() *= scales_.array();
    lagrangian_.evaluator.jacobian_transpose_product(shifted_, next_);
    squared_norm_ = violation > 0 ? next_.squaredNorm() / violation : 0;
    curvature_ = 0;
    residual_ = error_ = least_error_ = infinity;
    steps_ = best_step_ = 0;
    return all_finite(gradient_) && std::isfinite(squared_norm_);
}

bool PrimalDualMethod::makes_progress() {
    if (error_ < least_error_ / 2) {
        least_error_ = error_;
        best_step_ = steps_;
    }
    return steps_ - best_step_ < std::max(Parameters::patience, Parameters::idle_share * best_step_);
}

bool PrimalDualMethod::predict(int guess, Iterate& iterate) {
    if (guess > 0 || !(error_ <= Parameters::promising_error)) return false;
    iterate.x = x_;
    iterate.multipliers = y_;
    // The certificate finds a set's face from the Lagrangian's projection.
    lagrangian_.set_parameters(weight_, y_, penalties_);
    return true;
}

bool PrimalDualMethod::try_primal_step() {
    NonsmoothSum& g = lagrangian_.nonsmooth();
    forward_ = x_ - tau_ * gradient_;
    g.set_accuracy({Parameters::prox_error * residual_, options_.inner.prox.criterion});
    g.prox(forward_, tau_, next_);
    if (!std::isfinite(lagrangian_.value(next_))) return false;
    const double move = (next_ - x_).squaredNorm();
    if (move == 0) return true;
    const Vector& rows = lagrangian_.evaluator.constraints();
    const double bend = weight_ * lagrangian_.evaluator.objective() - objective_ + y_.dot(rows - rows_) -
                        gradient_.dot(next_ - x_);
    const double rounding = relative_round_off * (std::abs(objective_) + y_.cwiseAbs().dot(rows.cwiseAbs()) +
                                                  gradient_.cwiseAbs().dot(x_.cwiseAbs()));
    const double curvature = 2 * (std::abs(bend) - rounding) / move;
    curvature_ = std::max(Parameters::decay * curvature_, curvature);
    squared_norm_ = std::max((lagrangian_.structure.has_linear_rows ? 1 : Parameters::decay) * squared_norm_,
                             (rows - rows_).cwiseProduct(scales_).squaredNorm() / move);
    return tau_ * curvature < Parameters::whole_share;
}

void PrimalDualMethod::take_dual_step() {
    const Vector& rows = lagrangian_.evaluator.constraints();
    sigma_ = (Parameters::whole_share / tau_ - std::min(curvature_, Parameters::curvature_share / tau_)) /
             (squared_norm_ > 0 ? squared_norm_ : 1);
    penalties_ = sigma_ * scales_.cwiseAbs2();
    shifted_ = 2 * rows - rows_ + y_.cwiseQuotient(penalties_);
    lagrangian_.project(shifted_, nearest_);
    y_ = (shifted_ - nearest_).cwiseProduct(penalties_);
    rows_ = rows;
}

void PrimalDualMethod::adapt_step(double primal_gap) {
    const double dual_gap =
        lagrangian_.nonsmooth().last_prox().gap + (rows_ - nearest_).cwiseAbs().dot(y_.cwiseAbs());
    const double factor =
        1 + Parameters::first_change / (1 + static_cast<double>(steps_) / Parameters::settling_steps);
    tau_ *= Parameters::remaining_move * primal_gap > dual_gap ? factor : 1 / factor;
    tau_ = std::min(tau_, Parameters::curvature_share / curvature_);
}

bool PrimalDualMethod::step() {
    for (int trial = 0; !try_primal_step(); tau_ /= 2) {
        if (++trial == Parameters::most_trials) return false;
    }
    x_.swap(next_);
    objective_ = weight_ * lagrangian_.evaluator.objective();
    take_dual_step();
    lagrangian_.lagrangian_gradient(x_, y_, gradient_);
    forward_ = (gradient_ + (forward_ - x_) / tau_).cwiseAbs();
    residual_ = max_norm(forward_);
    const double size = std::max(weight_, max_norm(gradient_));
    error_ = std::max(residual_ / (size * options_.tolerance),
                      max_norm(rows_ - nearest_) / options_.constraint_tolerance);
    ++steps_;
    adapt_step(forward_.dot(x_.cwiseAbs()));
    return std::isfinite(residual_);
}

}  // namespace proxlag
