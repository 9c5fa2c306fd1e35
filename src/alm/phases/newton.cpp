#include "alm/phases/newton.hpp"

#include "alm/phases/own_steps.hpp"
#include "support/numeric.hpp"

namespace proxlag {

struct NewtonPhase::Parameters {
    /// Where it works at all it takes far fewer.
    static constexpr Index most_steps = 50;
    /// In multiplications of the symmetric factorisation. The LU cannot be interrupted, and is slower.
    static constexpr double affordable_work = 2e9;
    /// A point with a smaller scaled violation is worth going on from.
    static constexpr double nearly_solved = 1e-8;
};

bool NewtonPhase::applies(Outcome /*last*/, const Iterate& /*iterate*/) {
    const auto& [lagrangian, method, options, monitor, work, log, loop, starts, start] = context();
    return work.runs_of(Phase::sqp) > 0 && work.runs_of(Phase::main) == 0 && method.kkt &&
           degrees_of_freedom(lagrangian.problem()) == 0 &&
           method.kkt->predicted_work() <= Parameters::affordable_work;
}

Outcome NewtonPhase::run(Outcome /*last*/, Iterate& iterate) {
    if (!context().work.allows_subproblem()) return Outcome::iteration_limit;
    if (!method_) method_.emplace(context().lagrangian);
    const Outcome outcome = take_steps(iterate);
    iterate.x = method_->x();
    log_own_steps(context(), {iterate.x, 0, infinity, 0}, outcome, iterate);
    if (outcome != Outcome::stalled) return outcome;
    if (!method_->is_regular() || !(scaled_violation(context(), iterate) <= Parameters::nearly_solved) ||
        !all_finite(iterate.multipliers))
        return return_to_start(context(), iterate);
    context().loop.restart(iterate, context().method.sqp_penalty);
    iterate.request.tolerance = context().loop.final_tolerance(iterate);
    iterate.request.near_solution = true;
    return Outcome::unfinished;
}

Outcome NewtonPhase::take_steps(Iterate& iterate) {
    WorkCounter& work = context().work;
    NewtonMethod& method = *method_;
    work.count_subproblem();
    work.begin_inner_iterations();
    method.start(iterate);
    for (Index steps = 1; steps <= Parameters::most_steps && method.factor(); ++steps) {
        iterate.x = method.x();
        method.find_multipliers(iterate.scaling.objective, iterate.multipliers);
        if (!all_finite(iterate.multipliers)) break;
        if (!method.is_regular()) {
            iterate.multipliers.setZero();
        } else if (const std::optional<Outcome> outcome = context().monitor.examine_as_given(iterate)) {
            return *outcome;
        }
        if (!work.allows_iteration()) return Outcome::iteration_limit;
        if (!method.step() || is_divergent(method.x())) break;
        const InnerIterate step{steps,        method.x(),        not_a_number,
                                not_a_number, method.residual(), method.step_length()};
        if (const std::optional<Outcome> outcome =
                report_own_step(context(), step, iterate.multipliers, iterate))
            return *outcome;
    }
    return Outcome::stalled;
}

}  // namespace proxlag
