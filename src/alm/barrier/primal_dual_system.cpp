#include "alm/barrier/primal_dual_system.hpp"

#include "core/numeric.hpp"

namespace proxlag {

struct PrimalDualSystem::Parameters {
    /// Newton's method converges as fast with this as with an exact solve.
    static constexpr double solve_accuracy = 1e-7;
    /// A larger relative residual calls for more regularisation.
    static constexpr double max_solve_error = 1e-3;
};

void PrimalDualSystem::start() {
    const Index n = subproblem_.variables();
    for (Vector* vector : {&gradient_, &curvatures_, &shift_, &system_}) vector->resize(point_.v.size());
    kept_ = subproblem_.is_free;
    for (Index i = 0; i < subproblem_.rows(); ++i) kept_[n + i] = subproblem_.row_scales[i] > 0 ? 1 : 0;
    forget_regularisation();
}

bool PrimalDualSystem::linearise() {
    const Index n = subproblem_.variables();
    AugmentedLagrangian& lagrangian = subproblem_.lagrangian();
    unscaled_ = multipliers_.rows.cwiseProduct(subproblem_.row_scales);
    lagrangian.value(point_.v.head(n));
    // The gradient is cheaper from the Jacobian, which the step needs anyway.
    lagrangian.evaluator.jacobian();
    lagrangian.lagrangian_gradient(point_.v.head(n), unscaled_, gradient_.head(n));
    gradient_.tail(subproblem_.rows()) = -multipliers_.rows;
    objective_gradient_ = subproblem_.weight * lagrangian.evaluator.gradient();
    // A fixed variable may have an infinite slope.
    for (Index j = 0; j < gradient_.size(); ++j) {
        if (subproblem_.is_free[j] != 0) continue;
        gradient_[j] = 0;
        if (j < n) objective_gradient_[j] = 0;
    }
    to_lower_ = (point_.v - subproblem_.lower).cwiseInverse();
    to_upper_ = (subproblem_.upper - point_.v).cwiseInverse();
    return all_finite(gradient_);
}

bool PrimalDualSystem::factor() {
    const Index n = subproblem_.variables();
    AugmentedLagrangian& lagrangian = subproblem_.lagrangian();
    lagrangian.value(point_.v.head(n));
    solver_.load(lagrangian.evaluator.hessian(subproblem_.weight, unscaled_),
                 lagrangian.evaluator.jacobian());
    curvatures_ = multipliers_.lower.cwiseProduct(to_lower_) + multipliers_.upper.cwiseProduct(to_upper_);
    // J is not scaled, so its rows' scales go to the diagonal.
    for (Index i = 0; i < subproblem_.rows(); ++i) {
        const double of_slack = subproblem_.is_free[n + i] != 0 ? 1 / curvatures_[n + i] : 0;
        shift_[n + i] =
            kept_[n + i] != 0 ? -(1 / subproblem_.penalty + of_slack) / square(subproblem_.row_scales[i]) : 0;
    }
    regularisation_.lower_for_exact_step();
    return correct_inertia();
}

bool PrimalDualSystem::regularise() {
    regularisation_.raise_after_failure();
    return correct_inertia();
}

bool PrimalDualSystem::factor_with(double delta) {
    const Index n = subproblem_.variables();
    shift_.head(n) = curvatures_.head(n).array() + delta;
    subproblem_.lagrangian().note_factorization();
    return solver_.factor(kept_, shift_, std::count(kept_.begin() + n, kept_.end(), 1));
}

bool PrimalDualSystem::correct_inertia() {
    const auto factors = [&](double delta) { return factor_with(delta); };
    const bool is_factored = subproblem_.is_convex_quadratic() ? regularisation_.correct_round_off(factors)
                                                               : regularisation_.correct_inertia(factors);
    if (regularisation_.is_significant()) subproblem_.lagrangian().note_nonconvexity();
    return is_factored;
}

bool PrimalDualSystem::solve(ConstVectorRef gaps, BarrierStep& step) {
    step.multipliers.lower = subproblem_.mu * to_lower_;
    step.multipliers.upper = subproblem_.mu * to_upper_;
    return complete(subproblem_.mu, gaps, Accuracy::refined, step);
}

bool PrimalDualSystem::solve_without_barrier(BarrierStep& step, Accuracy accuracy) {
    step.multipliers.lower.setZero(to_lower_.size());
    step.multipliers.upper.setZero(to_upper_.size());
    return complete(0, point_.gaps, accuracy, step);
}

bool PrimalDualSystem::solve_corrector(const BarrierStep& predictor, BarrierStep& step) {
    const double mu = subproblem_.mu;
    step.multipliers.lower =
        (mu - predictor.multipliers.lower.array() * predictor.v.array()) * to_lower_.array();
    step.multipliers.upper =
        (mu + predictor.multipliers.upper.array() * predictor.v.array()) * to_upper_.array();
    return complete(mu, point_.gaps, Accuracy::refined, step);
}

double PrimalDualSystem::objective_and_barrier_slope(ConstVectorRef step) const {
    return objective_gradient_.dot(step.head(subproblem_.variables())) +
           subproblem_.mu * (to_upper_ - to_lower_ + subproblem_.damping).dot(step);
}

bool PrimalDualSystem::complete(double mu, ConstVectorRef gaps, Accuracy accuracy, BarrierStep& step) {
    const Index n = subproblem_.variables();
    const Index m = subproblem_.rows();
    const Vector& scales = subproblem_.row_scales;
    Vector& lower = step.multipliers.lower;
    Vector& upper = step.multipliers.upper;
    step.v = lower - upper - gradient_ - mu * subproblem_.damping;
    step.r = (multipliers_.rows - subproblem_.estimates) / subproblem_.penalty;

    system_.head(n) = step.v.head(n);
    for (Index i = 0; i < m; ++i) {
        const double of_slack = subproblem_.is_free[n + i] != 0 ? step.v[n + i] / curvatures_[n + i] : 0;
        system_[n + i] = kept_[n + i] != 0 ? (step.r[i] + of_slack - gaps[i]) / scales[i] : 0;
    }
    const double error =
        solver_.solve(system_, accuracy == Accuracy::rough ? infinity : Parameters::solve_accuracy);

    step.v.head(n) = system_.head(n);
    step.multipliers.rows.resize(m);
    for (Index i = 0; i < m; ++i) {
        const double dy = step.multipliers.rows[i] = kept_[n + i] != 0 ? system_[n + i] / scales[i] : 0;
        step.v[n + i] = subproblem_.is_free[n + i] != 0 ? (step.v[n + i] + dy) / curvatures_[n + i] : 0;
    }
    step.r += step.multipliers.rows / subproblem_.penalty - point_.r;
    lower.array() -= multipliers_.lower.array() * (1 + to_lower_.array() * step.v.array());
    upper.array() -= multipliers_.upper.array() * (1 - to_upper_.array() * step.v.array());
    return error < Parameters::max_solve_error;
}

}  // namespace proxlag
