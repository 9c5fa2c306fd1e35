#include "alm/phases/quasi_newton.hpp"

#include "alm/phases/own_steps.hpp"
#include "support/numeric.hpp"

namespace proxlag {

struct QuasiNewtonPhase::Parameters {
    /// The approximation needs a few steps for each variable, or it will not settle.
    static constexpr Index spare_steps = 300, steps_per_variable = 10, most_steps = 3000;
    /// Multiplications that J J' may take. Beyond a fraction of a second, first-order steps are the better
    /// buy.
    static constexpr double affordable_work = 1e9;
    /// A point with a smaller scaled violation is worth going on from.
    static constexpr double nearly_feasible = 1e-4;
};

bool QuasiNewtonPhase::applies(Outcome /*last*/, const Iterate& iterate) {
    const Evaluator& evaluator = context().lagrangian.evaluator;
    if (context().options.phases.quasi_newton == Choice::on) return true;
    // Without rows, limited memory is what the inner solver has too.
    if (iterate.multipliers.size() == 0)
        return iterate.x.size() <= HessianApproximation::most_dense_variables;
    double work = 0;
    for (Index j = 0; j < iterate.x.size(); ++j)
        work += square(static_cast<double>(evaluator.last_jacobian().col(j).nonZeros()));
    return work <= Parameters::affordable_work;
}

Outcome QuasiNewtonPhase::run(Outcome /*last*/, Iterate& iterate) {
    if (!context().work.allows_subproblem()) return Outcome::iteration_limit;
    if (!method_) method_.emplace(context().lagrangian, *context().method.model_solver);
    const Outcome outcome = take_steps(iterate);
    iterate.x = method_->x();
    log_own_steps(context(),
                  {iterate.x, method_->residual(), QuasiNewtonMethod::penalty(),
                   context().loop.final_tolerance(iterate)},
                  outcome, iterate);
    if (outcome != Outcome::stalled) return outcome;
    if (!(scaled_violation(context(), iterate) <= Parameters::nearly_feasible) || is_divergent(iterate.x) ||
        !context().starts.is_defined(iterate.x))
        return return_to_start(context(), iterate);
    context().loop.restart(iterate, context().options.penalty.initial);
    return Outcome::unfinished;
}

Outcome QuasiNewtonPhase::take_steps(Iterate& iterate) {
    WorkCounter& work = context().work;
    QuasiNewtonMethod& method = *method_;
    work.count_subproblem();
    work.begin_inner_iterations();
    if (!method.start(iterate)) return Outcome::stalled;
    const Index most_steps = std::min(
        Parameters::most_steps, Parameters::spare_steps + Parameters::steps_per_variable * iterate.x.size());
    for (Index steps = 1; steps <= most_steps && method.find_step(); ++steps) {
        iterate.x = method.x();
        iterate.multipliers = method.multipliers();
        if (const std::optional<Outcome> outcome = context().monitor.examine_as_given(iterate))
            return *outcome;
        if (!work.allows_iteration()) return Outcome::iteration_limit;
        if (!method.take_step() || is_divergent(method.x())) break;
        const InnerIterate step{steps,        method.x(),        not_a_number,
                                not_a_number, method.residual(), method.step_length()};
        if (const std::optional<Outcome> outcome =
                report_own_step(context(), step, method.multipliers(), iterate))
            return *outcome;
    }
    return Outcome::stalled;
}

}  // namespace proxlag
