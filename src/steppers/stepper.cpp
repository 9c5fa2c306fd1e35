#include "steppers/stepper.hpp"

#include "support/numeric.hpp"

namespace proxlag {
namespace {

struct StepperParameters {
    /// Leaves the Lagrangian's first-order multipliers as they are given.
    static constexpr double no_penalty = 1e-12;
    static constexpr double divergent_size = 1e15;
    static constexpr double fall_per_subproblem = 10;
};

/// Counts the step, and shows it to the monitor.
std::optional<Outcome> observe_step(const Stepper::State& state, AugmentedLagrangian& lagrangian,
                                    TerminationMonitor& monitor, Iterate& iterate) {
    ++lagrangian.evaluator.budget.spent.iterations;
    iterate.penalties = StepperParameters::no_penalty * iterate.scaling.rows.cwiseAbs2();
    lagrangian.set_parameters(iterate.scaling.objective, state.multipliers, iterate.penalties);
    lagrangian.forget_estimate();
    monitor.observe({0, state.x, not_a_number, not_a_number, state.residual, state.step_length},
                    iterate.scaling, TerminationMonitor::Certify::never);
    const std::optional<Outcome> ray = monitor.look_for_ray(state.x);
    if (ray) iterate.x = state.x;
    if (!ray && monitor.proves_infeasibility(state.x, state.multipliers, iterate.scaling))
        return Outcome::infeasible;
    return ray;
}

}  // namespace

bool is_divergent(ConstVectorRef x) { return max_norm(x) > StepperParameters::divergent_size; }

Outcome take_steps(Stepper& stepper, Index most_steps, AugmentedLagrangian& lagrangian,
                   TerminationMonitor& monitor, Iterate& iterate) {
    const Budget& budget = lagrangian.evaluator.budget;
    const auto end_subproblem = [&](Outcome outcome) {
        const Stepper::State state = stepper.state();
        const double stationarity = outcome == Outcome::converged
                                        ? monitor.residuals().stationarity
                                        : state.residual / iterate.scaling.objective;
        monitor.log_subproblem(stationarity, state.penalty, state.tolerance,
                               outcome == Outcome::stalled ? "  stalled" : "");
        return outcome;
    };
    double tolerance = infinity;
    for (Index steps = 0; steps < most_steps && stepper.makes_progress(); ++steps) {
        if (stepper.state().tolerance < tolerance / StepperParameters::fall_per_subproblem) {
            if (steps > 0) end_subproblem(Outcome::unfinished);
            if (!budget.allows_subproblem()) return Outcome::iteration_limit;
            monitor.count_subproblem();
            tolerance = stepper.state().tolerance;
        }
        if (!stepper.factor()) break;
        for (int guess = 0; stepper.predict(guess, iterate); ++guess) {
            const std::optional<Outcome> verdict = stepper.is_interior(guess)
                                                       ? monitor.examine_interior(iterate)
                                                       : monitor.examine_as_given(iterate);
            if (verdict == Outcome::converged ||
                (monitor.heeds_gain() && monitor.accepts_small_gain(iterate, stepper.promised_gain())))
                return end_subproblem(Outcome::converged);
        }
        if (!budget.allows_iteration()) return end_subproblem(Outcome::iteration_limit);
        if (!stepper.step() || is_divergent(stepper.state().x)) break;
        if (const std::optional<Outcome> ray = observe_step(stepper.state(), lagrangian, monitor, iterate))
            return end_subproblem(*ray);
    }
    return end_subproblem(Outcome::stalled);
}

}  // namespace proxlag
