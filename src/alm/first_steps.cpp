#include "alm/first_steps.hpp"

namespace proxlag {

struct FirstSteps::Parameters {
    /// Under it, a barrier step all but meets the linearised rows.
    static constexpr double hard_penalty = 1e7;
    /// A matrix's entries cannot be scaled one by one, so its multipliers can be huge.
    static constexpr double exact_penalty = 1e16;
    static constexpr double negligible_weight = 0x1p-100;
    /// What an inner solver without a factor can bear, when it goes on from a prediction.
    static constexpr double first_order_penalty = 100;
    static constexpr Index barrier_steps = 1000;
    /// A subproblem's tolerance below this is lost in round-off. With mu and the violation this small the
    /// path is at its end.
    static constexpr double unreachable_tolerance = 1e-12, small_mu = 1e-6, small_violation = 1e-3;
    /// The quasi-Newton approximation needs a few steps for each variable, or it will not settle.
    static constexpr Index spare_steps = 300, steps_per_variable = 10, quasi_newton_steps = 3000;
    /// Where these two work at all they take far fewer.
    static constexpr Index sqp_steps = 30, newton_steps = 50;
    /// With good multipliers a still larger penalty is safe, and spares a second subproblem.
    static constexpr double warm_penalty_factor = 100;
    /// A point of the quasi-Newton method, or of Newton's, is worth going on from below this scaled
    /// violation.
    static constexpr double nearly_feasible = 1e-4, nearly_solved = 1e-8;
};

Outcome FirstSteps::take_steps(Stepper& stepper, Index most_steps, Phase phase) {
    local_.journal.use(to_string(phase));
    return proxlag::take_steps(stepper, most_steps, local_.lagrangian, local_.monitor, iterate_);
}

bool FirstSteps::prepare_barrier() {
    if (!local_.lagrangian.evaluator.prepare_hessian()) return false;
    if (!barrier_) barrier_.emplace(local_.lagrangian, local_.monitor);
    return barrier_can_afford(local_, barrier_->method.prepare(local_.method.kkt));
}

Outcome FirstSteps::barrier(Attempt& attempt) {
    local_.journal.enter(Phase::barrier);
    const auto next_start = [&] {
        const bool is_first = attempt.barrier == Attempt::BarrierRun::first;
        attempt.use_barrier();
        if (is_first) return BarrierStart::widened;
        return local_.structure.has_linear_rows ? BarrierStart::as_given : BarrierStart::cautious;
    };
    const auto has_failed = [&](Outcome outcome) {
        return outcome == Outcome::stalled && !local_.monitor.has_solution();
    };
    BarrierStart start = next_start();
    Outcome outcome = follow_path(start, Parameters::hard_penalty);
    if (has_failed(outcome) && start == BarrierStart::widened && !local_.structure.has_linear_rows &&
        barrier_->has_missed_rows()) {
        start = next_start();
        outcome = follow_path(start, Parameters::hard_penalty);
    }
    if (has_failed(outcome) && local_.structure.has_semidefinite_cone)
        outcome = follow_path(start, Parameters::exact_penalty);
    if (outcome != Outcome::stalled) return outcome;
    return leave_path(attempt.refinements_left == Attempt::most_refinements);
}

Outcome FirstSteps::leave_path(bool can_change_units) {
    const bool is_near = barrier_->is_near_solution() && all_finite(iterate_.multipliers);
    if (can_change_units && path_needs_other_units()) {
        iterate_.x = barrier_->method.x();
        iterate_.multipliers = barrier_->method.multipliers();
        iterate_.values = local_.monitor.evaluate(iterate_.x);
        // From a good prediction the outer loop would raise its penalties in vain, and then refine.
        if (is_near) return Outcome::stalled;
    } else if (!is_near) {
        if (local_.monitor.farkas().applies() && !local_.monitor.incumbent().is_feasible()) {
            const Outcome outcome = follow_path_without_objective();
            if (outcome != Outcome::stalled) return outcome;
        }
        if (local_.method.kkt) local_.method.kkt->set_extended(false);
        return local_.return_to_origin();
    }
    local_.aim_at_solution(local_.method.kkt ? barrier_->method.penalty() : Parameters::first_order_penalty);
    return Outcome::unfinished;
}

Outcome FirstSteps::follow_path(BarrierStart start, double penalty) {
    if (!local_.budget.allows_subproblem()) return Outcome::iteration_limit;
    if (!barrier_->start(iterate_, {start, penalty, Parameters::barrier_steps})) return Outcome::stalled;
    return take_steps(*barrier_, Parameters::barrier_steps, Phase::barrier);
}

// The multipliers then hold nothing but the proof that linear rows cannot be met, if there is one.
Outcome FirstSteps::follow_path_without_objective() {
    const Restorer weight(iterate_.scaling.objective, Parameters::negligible_weight);
    return follow_path(BarrierStart::widened, Parameters::hard_penalty);
}

bool FirstSteps::path_needs_other_units() const {
    return local_.method.kkt && !local_.structure.has_linear_rows &&
           local_.loop.final_tolerance(iterate_) < Parameters::unreachable_tolerance &&
           barrier_->method.mu() < Parameters::small_mu &&
           local_.lagrangian.violation(barrier_->method.x()) < Parameters::small_violation;
}

Outcome FirstSteps::quasi_newton() {
    local_.journal.enter(Phase::quasi_newton);
    if (!quasi_newton_) quasi_newton_.emplace(local_.lagrangian, *local_.method.model_solver);
    if (!quasi_newton_->start(iterate_)) return local_.return_to_origin();
    // Without rows, the outer loop would only go on with less memory.
    const Index most_steps =
        local_.structure.rows == 0
            ? Plan::no_limit
            : std::min(Parameters::quasi_newton_steps,
                       Parameters::spare_steps + Parameters::steps_per_variable * iterate_.x.size());
    const Outcome outcome = take_steps(*quasi_newton_, most_steps, Phase::quasi_newton);
    return hand_over(outcome, quasi_newton_->state().x);
}

Outcome FirstSteps::gauss_newton() {
    local_.journal.enter(Phase::gauss_newton);
    if (!gauss_newton_) gauss_newton_.emplace(local_.lagrangian, *local_.method.model_solver);
    if (!gauss_newton_->start(iterate_)) return local_.return_to_origin();
    const Outcome outcome = take_steps(*gauss_newton_, Parameters::quasi_newton_steps, Phase::gauss_newton);
    return hand_over(outcome, gauss_newton_->state().x);
}

Outcome FirstSteps::primal_dual() {
    local_.journal.enter(Phase::primal_dual);
    if (!primal_dual_) primal_dual_.emplace(local_.lagrangian, local_.options);
    if (!primal_dual_->start(iterate_)) return local_.return_to_origin();
    const Outcome outcome = take_steps(*primal_dual_, Plan::no_limit, Phase::primal_dual);
    iterate_.multipliers = primal_dual_->state().multipliers;
    return hand_over(outcome, primal_dual_->state().x);
}

Outcome FirstSteps::hand_over(Outcome outcome, ConstVectorRef x) {
    iterate_.x = x;
    if (outcome != Outcome::stalled) return outcome;
    if (!(local_.scaled_violation(iterate_.x) <= Parameters::nearly_feasible) || is_divergent(iterate_.x) ||
        !local_.starts.is_defined(iterate_.x))
        return local_.return_to_origin();
    local_.loop.restart(iterate_, local_.options.penalty.initial);
    return Outcome::unfinished;
}

Outcome FirstSteps::sqp(const Attempt& attempt) {
    local_.journal.enter(Phase::sqp, local_.method.inner_name);
    const bool is_warm = local_.start.is_warm;
    local_.aim_at_solution((is_warm ? Parameters::warm_penalty_factor : 1) * local_.method.sqp_penalty);
    // With negative curvature a cold start would stop at the first vertex that it reached.
    const Outcome outcome = local_.loop.run({.subproblems = 1,
                                             .iterations_per_subproblem = Parameters::sqp_steps,
                                             .needs_convergence = true,
                                             .needs_convexity = !is_warm && !local_.structure.is_square(),
                                             .unsettled_steps = attempt.unsettled_steps,
                                             .last_factorization = attempt.last_factorization,
                                             .method = to_string(Phase::sqp)},
                                            iterate_);
    if (outcome != Outcome::stalled && outcome != Outcome::infeasible_ray) return outcome;
    local_.return_to_origin();
    return Outcome::unfinished;
}

Outcome FirstSteps::newton() {
    local_.journal.enter(Phase::newton);
    if (!newton_) newton_.emplace(local_.lagrangian);
    newton_->start(iterate_);
    newton_->solve_by_blocks();
    const Outcome outcome = take_steps(*newton_, Parameters::newton_steps, Phase::newton);
    iterate_.x = newton_->state().x;
    if (outcome != Outcome::stalled) return outcome;
    if (!newton_->is_regular() || !(local_.scaled_violation(iterate_.x) <= Parameters::nearly_solved) ||
        !all_finite(newton_->state().multipliers))
        return local_.return_to_origin();
    local_.aim_at_solution(local_.method.sqp_penalty);
    return Outcome::unfinished;
}

}  // namespace proxlag
