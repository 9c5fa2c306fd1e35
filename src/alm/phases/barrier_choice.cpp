#include "alm/phases/barrier_choice.hpp"

#include "steppers/barrier/lifting.hpp"
#include "support/numeric.hpp"

namespace proxlag {
namespace {

struct BarrierChoiceParameters {
    /// Active-set steps settle fewer bounds, on variables and rows together, as fast.
    static constexpr Index many_bounds = 200;
    /// Where curved equalities leave free less than this share of so many variables, the work is to meet
    /// them. A filter lets Newton's steps do that whole, where a penalty would cut them short.
    static constexpr double little_freedom = 0.05;
    static constexpr Index many_variables = 1000;
    /// In multiplications. They factor only the free part, which is often far cheaper than so costly a whole.
    static constexpr double costly_factorisation = 2e9;
    /// Under linear rows, projected searches often finish the first unsettled step, and with it the solve.
    static constexpr Index unsettled_linear_steps = 1;
    /// After this phase has failed, they get a fair chance before it has its second.
    static constexpr Index unsettled_steps_after_failure = 30;
    /// A refinement that meets more was far from the solution, and has found the units that this phase needs.
    static constexpr Index unsettled_refining_steps = 3;

    /// Where first-order steps are the only other choice, a factor is worth more.
    static constexpr double costly_without_newton = 2e10;
    /// Without rows they mostly need fewer than this, and each costs little.
    static constexpr Index first_order_steps = 500;
};

Index count_bounded(ConstVectorRef lower, ConstVectorRef upper) {
    return (lower.array() < upper.array() && (lower.array().isFinite() || upper.array().isFinite())).count();
}

Index count_equalities(const Problem& problem) {
    return (problem.constraint_lower.array() == problem.constraint_upper.array()).count();
}

/// Whether the equations leave a direction without curvature, as in a linear program. The first face that
/// active-set steps try then has no minimiser.
bool has_flat_directions(const AugmentedLagrangian& lagrangian) {
    const SparseMatrix& hessian = lagrangian.evaluator.last_hessian();
    const Problem& problem = lagrangian.problem();
    Index flat = 0;
    for (Index j = 0; j < hessian.cols(); ++j)
        flat += hessian.col(j).nonZeros() == 0 && problem.lower[j] < problem.upper[j] ? 1 : 0;
    return flat > count_equalities(problem);
}

bool has_little_freedom(const AugmentedLagrangian& lagrangian) {
    const Problem& problem = lagrangian.problem();
    const Index n = problem.variable_count();
    return !lagrangian.evaluator.has_linear_constraints() && n >= BarrierChoiceParameters::many_variables &&
           static_cast<double>(n - count_equalities(problem)) <
               BarrierChoiceParameters::little_freedom * static_cast<double>(n);
}

bool lacks_newton(const PhaseContext& context) { return context.method.kkt == nullptr; }

bool has_slow_prox(const Problem& problem) {
    return std::ranges::any_of(problem.nonsmooth, [](const Problem::Term& term) {
        return conic_form_of(*term.function).value_or(ConicForm()).has_slow_prox;
    });
}

bool barrier_is_of_use(const PhaseContext& context) {
    const Choice choice = context.options.phases.barrier;
    const Problem& problem = context.lagrangian.problem();
    // A term may have been replaced since the last solve.
    if (choice == Choice::off || !Lifting::is_possible(problem)) return false;
    if (lacks_newton(context)) return true;
    if (context.start.is_warm) return false;
    if (choice == Choice::on) return true;
    // Lifted, a kink is two bounds.
    Index bounds = count_bounded(problem.lower, problem.upper) +
                   count_bounded(problem.constraint_lower, problem.constraint_upper);
    for (const Problem::Term& term : problem.nonsmooth) bounds += 2 * count(term.variables);
    const bool suits =
        bounds >= BarrierChoiceParameters::many_bounds || has_little_freedom(context.lagrangian);
    return suits && problem.constraint_count() > 0 && !is_square(problem) &&
           context.method.kkt->predicted_work() <= BarrierChoiceParameters::costly_factorisation;
}

}  // namespace

Index unsettled_steps_before_barrier(const PhaseContext& context) {
    const WorkCounter& work = context.work;
    if (work.runs_of(Phase::restoration) + work.runs_of(Phase::retry) > 0 ||
        work.runs_of(Phase::barrier) > 1 || !barrier_is_of_use(context))
        return Plan::no_limit;
    if (work.runs_of(Phase::refinement) > 0)
        return work.runs_of(Phase::refinement) == 1 ? BarrierChoiceParameters::unsettled_refining_steps
                                                    : Plan::no_limit;
    return work.runs_of(Phase::barrier) == 0 ? BarrierChoiceParameters::unsettled_linear_steps
                                             : BarrierChoiceParameters::unsettled_steps_after_failure;
}

Index first_order_steps_before_barrier(const PhaseContext& context) {
    const bool waits = lacks_newton(context) &&
                       context.work.runs_of(Phase::barrier) + context.work.runs_of(Phase::main) == 1;
    return waits && barrier_is_of_use(context) ? BarrierChoiceParameters::first_order_steps : Plan::no_limit;
}

// Under curved rows the active set would have to be found anew at each of many steps.
bool barrier_goes_first(const PhaseContext& context) {
    const AugmentedLagrangian& lagrangian = context.lagrangian;
    if (!barrier_is_of_use(context)) return false;
    if (context.options.phases.barrier == Choice::on) return true;
    if (lacks_newton(context))
        return lagrangian.problem().constraint_count() > 0 || has_slow_prox(lagrangian.problem());
    return !lagrangian.evaluator.has_linear_constraints() || has_flat_directions(lagrangian);
}

bool barrier_can_afford(const PhaseContext& context, double work) {
    if (context.options.phases.barrier == Choice::on) return true;
    return work <= (lacks_newton(context) ? BarrierChoiceParameters::costly_without_newton
                                          : BarrierChoiceParameters::costly_factorisation);
}

}  // namespace proxlag
