#include "search/recession.hpp"

#include "reformulate/recession_problem.hpp"
#include "search/auxiliary_solver.hpp"

namespace proxlag {
namespace {

struct RecessionParameters {
    /// The ray need not be the steepest, but its rows must hold to round-off.
    static constexpr double tolerance = 1e-6, constraint_tolerance = 1e-13;
    static constexpr Index newton_steps = 300;
};

}  // namespace

std::optional<Outcome> find_steepest_ray(LocalSolver& local) {
    if (!std::exchange(local.may_drift, false) || !RecessionProblem::suits(local.lagrangian))
        return std::nullopt;
    local.journal.enter(Phase::recession);
    RecessionProblem problem(local.lagrangian, local.iterate);
    Options options;
    options.tolerance = RecessionParameters::tolerance;
    options.constraint_tolerance = RecessionParameters::constraint_tolerance;
    options.penalty.second_path = options.phases.perturbation = options.phases.retry =
        options.phases.recession = false;
    AuxiliarySolver solver(local, problem, options);
    const Result& result =
        solver.solve(problem.start, nullptr, newton_steps_worth(local, RecessionParameters::newton_steps));
    local.lagrangian.nonsmooth().forget_subgradients();
    const std::optional<Vector> ray = problem.ray_from(result.x, result.objective);
    if (!ray) return std::nullopt;
    local.monitor.rays().keep(*ray);
    if (local.monitor.incumbent().is_feasible()) {
        local.iterate.x = local.monitor.incumbent().x().cwiseQuotient(local.lagrangian.evaluator.units());
        if (local.monitor.offer_as_unbounded(local.iterate.x, local.monitor.rays().ray()))
            return Outcome::ray;
    }
    return Outcome::infeasible_ray;
}

}  // namespace proxlag
