#include "search/second_path.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct SecondPathPhase::Parameters {
    static constexpr double penalty = 1;
    /// Iterations times the numbers that each reads: a few milliseconds.
    static constexpr Index work_allowance = 20000;
    /// A path that cannot have this many times the first one's iterations seldom arrives.
    static constexpr Index least_iteration_factor = 2;
    /// Nor does one that needs more than this many times as many, and some to spare.
    static constexpr Index most_iteration_factor = 3;
    static constexpr Index spare_iterations = 30;
};

SecondPathPhase::SecondPathPhase(const PhaseContext& context, StartPhase& start)
    : PhaseRunner(context), start_(start), first_solution_(context.lagrangian.problem().variable_count()) {}

Index SecondPathPhase::affordable_iterations() const {
    const std::optional<Index> iteration_size = context().lagrangian.evaluator.iteration_size();
    return iteration_size ? Parameters::work_allowance / *iteration_size : 0;
}

bool SecondPathPhase::applies(Outcome /*last*/, const Iterate& /*iterate*/) {
    const auto& [lagrangian, method, options, monitor, work, log, loop, starts, start] = context();
    const bool may_be_nonconvex =
        lagrangian.met_nonconvexity || !lagrangian.evaluator.has_linear_constraints();
    const bool constraints_bind = max_norm(monitor.incumbent().multipliers()) > options.tolerance;
    return method.sqp_penalty > 0 && !start.is_warm && work.runs_of(Phase::retry) == 0 && may_be_nonconvex &&
           constraints_bind &&
           affordable_iterations() > Parameters::least_iteration_factor * work.iterations();
}

Outcome SecondPathPhase::run(Outcome /*last*/, Iterate& iterate) {
    WorkCounter& work = context().work;
    work.set_budget(std::min(affordable_iterations(), Parameters::most_iteration_factor * work.iterations() +
                                                          Parameters::spare_iterations));
    first_solution_ = context().monitor.incumbent().x();
    const Outcome outcome = start_.prepare(iterate, StartPhase::Units::present, Parameters::penalty);
    if (outcome != Outcome::prepared) return outcome;
    return context().loop.run({.known_solution = &first_solution_}, iterate);
}

}  // namespace proxlag
