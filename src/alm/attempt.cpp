#include "alm/attempt.hpp"

#include "steppers/quasi_newton/hessian_approximation.hpp"

namespace proxlag {
namespace {

struct AttemptParameters {
    /// Active-set steps settle fewer bounds, on variables and rows together, as fast as the barrier method.
    static constexpr Index many_bounds = 200;
    /// Where curved equalities leave free less than this share of so many variables, the work is to meet
    /// them. A filter lets Newton's steps do that whole, where a penalty would cut them short.
    static constexpr double little_freedom = 0.05;
    static constexpr Index many_variables = 100;
    /// In multiplications. Active-set steps factor only the free part, which is often far cheaper.
    static constexpr double costly_factorisation = 2e9;
    /// Where first-order steps are the only other choice, a factor is worth more.
    static constexpr double costly_without_newton = 2e10;
    /// Multiplications that the quasi-Newton method's J J' may take. Beyond a fraction of a second,
    /// first-order steps are the better buy.
    static constexpr double costly_quasi_newton = 1e9;
    /// From a poor start, Gauss-Newton steps find the best fit more often than Newton's. But each takes
    /// several factorisations, which only a small model of formulas does not notice.
    static constexpr Index most_fitted_variables = 50;
    /// Under linear rows, projected searches often finish the first unsettled step, and with it the solve.
    static constexpr Index unsettled_linear_steps = 1;
    /// After the barrier method has failed, they get a fair chance before it has its second.
    static constexpr Index unsettled_steps_after_failure = 30;
    /// A refinement that meets more was far from the solution, and has found the units that it needs.
    static constexpr Index unsettled_refining_steps = 3;
    /// Without rows, first-order steps mostly need fewer than this, and each costs little.
    static constexpr Index first_order_steps = 500;
};

/// Whether the equations leave a direction without curvature, as in a linear program. The first face that
/// active-set steps try then has no minimiser.
bool has_flat_directions(const LocalState& local) {
    const SparseMatrix& hessian = local.lagrangian.evaluator.last_hessian();
    const Problem& problem = local.lagrangian.problem();
    Index flat = 0;
    for (Index j = 0; j < hessian.cols(); ++j)
        flat += hessian.col(j).nonZeros() == 0 && problem.lower[j] < problem.upper[j] ? 1 : 0;
    return flat > local.structure.equations;
}

bool barrier_is_of_use(const LocalState& local) {
    using Parameters = AttemptParameters;
    const Structure& structure = local.structure;
    const Choice choice = local.options.phases.barrier;
    if (choice == Choice::off) return false;
    if (!local.method.kkt) return true;
    if (local.start.is_warm) return false;
    if (choice == Choice::on) return true;
    const bool has_little_freedom = !structure.has_linear_rows &&
                                    structure.variables >= Parameters::many_variables &&
                                    static_cast<double>(structure.variables - structure.equations) <
                                        Parameters::little_freedom * static_cast<double>(structure.variables);
    return (structure.bounds >= Parameters::many_bounds || has_little_freedom) && structure.rows > 0 &&
           !structure.is_square() && barrier_can_afford(local, local.method.kkt->predicted_work());
}

// Under curved rows the active set would have to be found anew at each of many steps.
bool barrier_goes_first(const LocalState& local) {
    if (local.options.phases.barrier == Choice::on) return true;
    if (!local.method.kkt) return local.structure.rows > 0 || local.structure.has_slow_prox;
    return !local.structure.has_linear_rows || has_flat_directions(local);
}

bool gauss_newton_is_of_use(const LocalState& local) {
    const Choice choice = local.options.phases.gauss_newton;
    if (choice != Choice::automatic) return choice == Choice::on;
    Problem& problem = local.lagrangian.evaluator.functions();
    if (problem.model_facts()->has_estimated_hessian()) return true;
    return !local.start.is_warm && local.structure.rows == 0 &&
           local.structure.variables <= AttemptParameters::most_fitted_variables &&
           problem.model_facts()->is_fit() && !problem.has_quadratic_objective();
}

bool primal_dual_is_of_use(LocalState& local) {
    const Choice choice = local.options.phases.primal_dual;
    if (choice != Choice::automatic) return choice == Choice::on;
    const Evaluator& evaluator = local.lagrangian.evaluator;
    return local.lagrangian.nonsmooth().is_inexact() &&
           (!evaluator.has_jacobian() || evaluator.probes_jacobian());
}

bool quasi_newton_is_of_use(const LocalState& local) {
    const Choice choice = local.options.phases.quasi_newton;
    if (choice != Choice::automatic) return choice == Choice::on;
    // Without rows, limited memory is what the inner solver has too.
    if (local.structure.rows == 0)
        return local.structure.variables <= HessianApproximation::most_dense_variables;
    double work = 0;
    for (Index j = 0; j < local.structure.variables; ++j)
        work += square(static_cast<double>(local.lagrangian.evaluator.last_jacobian().col(j).nonZeros()));
    return work <= AttemptParameters::costly_quasi_newton;
}

}  // namespace

Attempt plan_outer_loop(const LocalState& local) {
    const bool can_refine = local.options.scaling && local.options.phases.refinement;
    return {.refinements_left = can_refine ? Attempt::most_refinements : 0};
}

Attempt plan_first_attempt(LocalState& local) {
    const Structure& structure = local.structure;
    Attempt attempt = plan_outer_loop(local);
    if (barrier_is_of_use(local)) {
        attempt.barrier_first = barrier_goes_first(local);
        attempt.barrier = Attempt::BarrierRun::first;
        attempt.unsettled_steps = AttemptParameters::unsettled_linear_steps;
        if (!local.method.kkt) attempt.first_order_steps = AttemptParameters::first_order_steps;
    }
    attempt.gauss_newton = gauss_newton_is_of_use(local);
    attempt.primal_dual = primal_dual_is_of_use(local);
    attempt.quasi_newton = quasi_newton_is_of_use(local);
    attempt.sqp = local.options.phases.sqp == Choice::on && local.method.sqp_penalty > 0 &&
                  structure.rows > 0 &&
                  (local.start.is_warm || structure.has_linear_rows || structure.is_square());
    attempt.newton = local.options.phases.newton && local.method.kkt && structure.degrees_of_freedom == 0 &&
                     local.method.kkt->predicted_work() <= AttemptParameters::costly_factorisation;
    return attempt;
}

void Attempt::use_barrier() {
    first_order_steps = Plan::no_limit;
    if (barrier != BarrierRun::first) return rule_out_barrier();
    barrier = BarrierRun::second;
    unsettled_steps = AttemptParameters::unsettled_steps_after_failure;
}

void Attempt::use_refinement() {
    if (refinements_left-- < most_refinements) return rule_out_barrier();
    if (barrier != BarrierRun::none) unsettled_steps = AttemptParameters::unsettled_refining_steps;
}

bool barrier_can_afford(const LocalState& local, double work) {
    return local.options.phases.barrier == Choice::on || local.method.has_earned_factor ||
           work <= (local.method.kkt ? AttemptParameters::costly_factorisation
                                     : AttemptParameters::costly_without_newton);
}

}  // namespace proxlag
