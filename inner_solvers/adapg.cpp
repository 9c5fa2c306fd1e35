#include "inner_solvers/adapg.hpp"

#include "support/numeric.hpp"

namespace proxlag {
namespace {

struct AdapgParameters {
    /// If so long a step does not move x, none will.
    static constexpr double longest_step = 1e30;
    /// The cut of a step that leads to an undefined gradient.
    static constexpr double backtracking = 0.25;
    /// On a shorter relative move, rounding decides the sign of the curvature.
    static constexpr double least_telling_move = 1e-6;
    /// Evidence of nonconvexity must exceed these fractions of a gradient's change and of the gradient, and
    /// the relative rounding error of a prox.
    static constexpr double change_margin = 1e-3, gradient_margin = 1e-10, prox_rounding = 100 * epsilon;
};

}  // namespace

InnerResult Adapg::solve(Subproblem& subproblem, VectorRef x, const InnerRequest& request) {
    InnerResult result;
    resize(current_, x.size());
    resize(next_, x.size());
    enter_domain(subproblem, x, current_);
    subproblem.gradient(current_.x, current_.gradient);
    if (!all_finite(current_.gradient)) return result;
    prox_.start(subproblem, current_, request);
    stepsize_.start(first_step_ > 0 ? first_step_ : estimate_step(subproblem, current_, next_));
    result.status = InnerStatus::iteration_limit;
    while (result.status == InnerStatus::iteration_limit && result.iterations < request.max_iterations) {
        if (!step(subproblem)) {
            result.status = InnerStatus::stalled;
            break;
        }
        result.met_nonconvexity = result.met_nonconvexity || violates_monotonicity(result.iterations > 0);
        result.residual =
            subproblem.stationarity(next_.x, next_.gradient, current_.subgradient, current_.step);
        prox_.follow(result.residual);
        const auto move = next_.x - current_.x;
        const auto change = next_.gradient - current_.gradient;
        stepsize_.update(current_.squared_length, move.dot(change), change.squaredNorm());
        std::swap(current_, next_);
        x = current_.x;
        if (!subproblem.proceed(
                {++result.iterations, x, not_a_number, not_a_number, result.residual, next_.step})) {
            result.status = InnerStatus::stopped;
        } else if (result.residual <= request.tolerance) {
            result.status = InnerStatus::converged;
        } else if (next_.squared_length == 0 && stepsize_.step() >= AdapgParameters::longest_step) {
            result.status = InnerStatus::stalled;
        }
    }
    return result;
}

bool Adapg::step(Subproblem& subproblem) {
    for (; stepsize_.step() >= smallest_step;
         stepsize_.start(AdapgParameters::backtracking * stepsize_.step())) {
        prox_.forward_backward(subproblem, current_, stepsize_.step(), nullptr);
        next_.x = current_.x_bar;
        subproblem.gradient(next_.x, next_.gradient);
        if (std::isfinite(next_.gradient.squaredNorm())) return true;
    }
    return false;
}

bool Adapg::violates_monotonicity(bool has_subgradients) const {
    const auto move = next_.x - current_.x;
    const double length = std::sqrt(current_.squared_length);
    if (length <= AdapgParameters::least_telling_move * current_.x.norm()) return false;
    const auto points_against = [&](const Vector& now, const Vector& before, double error) {
        return move.dot(now - before) < -length * (AdapgParameters::change_margin * (now - before).norm() +
                                                   AdapgParameters::gradient_margin * now.norm() + error);
    };
    const double rounding =
        AdapgParameters::prox_rounding * current_.x.norm() / std::min(current_.step, next_.step);
    return points_against(next_.gradient, current_.gradient, 0) ||
           (has_subgradients && prox_.is_exact() &&
            points_against(current_.subgradient, next_.subgradient, rounding));
}

}  // namespace proxlag
