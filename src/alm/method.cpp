// Joins the outer loop to an inner solver and to policies. Neither side names the other.
#include "alm/method.hpp"

#include "alm/policies/built_in.hpp"
#include "inner_solvers/factory.hpp"
#include "support/text.hpp"

namespace proxlag {
namespace {

/// Tenfold would overshoot what the rows need, and each factor costs steps.
constexpr double balanced_penalty_factor = 5;

bool is_subset_selection(const Problem& problem) {
    const auto limits_support = [](const Problem::Term& term) {
        const std::optional<DiscreteForm> form = term.function->discrete_form();
        return form && form->intervals.empty();
    };
    return problem.constraint_count() == 0 && problem.has_partial_gradient() && !problem.nonsmooth.empty() &&
           std::ranges::all_of(problem.nonsmooth, limits_support);
}

/// Whether f is a squared distance. A spectral step then finds the stepsize at which one prox solves the
/// problem, where PANOC+ must stay below it and takes dozens.
bool is_one_inexact_prox(AugmentedLagrangian& lagrangian) {
    Problem& problem = lagrangian.evaluator.functions();
    if (problem.constraint_count() > 0 || !lagrangian.nonsmooth().is_inexact() ||
        !lagrangian.nonsmooth().is_convex() || !problem.has_hessian_product() ||
        !problem.has_quadratic_objective())
        return false;
    const Vector v = Vector::LinSpaced(problem.variable_count(), 1, 2).array().square().sin();
    Vector product(v.size());
    problem.hessian_product(v, 1, Vector(), v, product);
    return product.dot(v) > 0 && product.isApprox(product.dot(v) / v.squaredNorm() * v);
}

/// Products spare the proxes of matrix terms. Where those are cheap and no penalty spoils the conditioning,
/// L-BFGS is quicker. So it is where screening leaves it a few columns of the data.
DirectionKind direction_without_factor(AugmentedLagrangian& lagrangian) {
    const NonsmoothSum& g = lagrangian.nonsmooth();
    const Problem& problem = lagrangian.problem();
    const bool is_easy = problem.constraint_count() == 0 &&
                         (g.has_pieces() ? problem.has_partial_gradient() && !problem.nonsmooth.empty()
                                         : lagrangian.structure.is_conic);
    const bool has_products =
        g.has_pieces() ? lagrangian.has_hessian_product() || lagrangian.evaluator.has_hessian()
                       : g.has_prox_jacobian() && g.is_convex() && lagrangian.has_hessian_product();
    return has_products && !is_easy ? DirectionKind::newton_cg : DirectionKind::lbfgs;
}

void allow_dense_hessian(AugmentedLagrangian& lagrangian) {
    if (ModelFacts* const facts = lagrangian.evaluator.functions().model_facts())
        facts->allow_dense_hessian();
}

bool starts_with_factor(Method& method, AugmentedLagrangian& lagrangian, Factoring factoring) {
    if (lagrangian.obstacle_to_any_newton() != nullptr) return false;
    if (factoring == Factoring::earned) {
        allow_dense_hessian(lagrangian);
        method.has_earned_factor = true;
    } else {
        const FactorCost cost(lagrangian);
        // A choice among branches leaves far less to factor than is predicted.
        const bool is_convex = lagrangian.structure.has_convex_terms_and_sets;
        if (!cost.is_affordable() && is_convex) return false;
        if (factoring == Factoring::if_cheaper && is_convex)
            method.product_allowance = cost.product_allowance();
        if (method.product_allowance) return false;
    }
    return lagrangian.obstacle_to_newton() == nullptr && lagrangian.kkt()->predicted_work() < infinity;
}

/// Settles an automatic direction. Returns the direction itself if it is Newton's.
std::shared_ptr<Direction> choose_direction(Method& method, AugmentedLagrangian& lagrangian,
                                            Factoring factoring) {
    DirectionKind& kind = method.options.inner.direction;
    if (kind == DirectionKind::newton) allow_dense_hessian(lagrangian);
    if (kind == DirectionKind::automatic)
        kind = starts_with_factor(method, lagrangian, factoring) ? DirectionKind::newton
                                                                 : direction_without_factor(lagrangian);
    if (kind != DirectionKind::newton) return nullptr;
    if (const char* obstacle = lagrangian.obstacle_to_newton())
        reject("inner.direction=newton needs ", obstacle);
    method.kkt = lagrangian.kkt();
    return newton_direction(method.kkt);
}

bool is_second_order(DirectionKind kind) {
    return kind == DirectionKind::automatic || kind == DirectionKind::newton ||
           kind == DirectionKind::newton_cg;
}

std::shared_ptr<InnerSolver> choose_inner_solver(Method& method, AugmentedLagrangian& lagrangian,
                                                 Factoring factoring) {
    const Options::Inner& options = method.options.inner;
    if (method.parts.inner_solver) return method.parts.inner_solver;
    if (method.parts.direction) return make_inner_solver(options, method.parts.direction);
    if (takes_direction(options.method) && is_second_order(options.direction)) lagrangian.probe_terms();
    auto direction = could_use_newton(options) ? choose_direction(method, lagrangian, factoring) : nullptr;
    const NonsmoothSum& g = lagrangian.nonsmooth();
    if (takes_direction(options.method) && options.direction == DirectionKind::newton_cg && !g.has_pieces()) {
        if (!g.has_prox_jacobian() || !lagrangian.has_hessian_product())
            reject(
                "inner.direction=newton_cg needs terms that are separable, or else exact ones with a prox "
                "Jacobian, and "
                "Hessian products");
        direction = envelope_newton_direction();
    }
    return direction ? make_panoc(options, direction, lagrangian.problem().variable_count())
                     : make_inner_solver(options, nullptr);
}

void choose_limits_and_penalties(Method& method, AugmentedLagrangian& lagrangian) {
    const Problem& problem = lagrangian.problem();
    Options& options = method.options;
    const InnerTraits traits = traits_of(options.inner);
    if (options.inner.max_iterations == 0)
        options.inner.max_iterations = problem.constraint_count() > 0 ? traits.iterations_per_subproblem
                                                                      : traits.iterations_without_rows;
    method.scales_by_curvature = options.scaling && traits.needs_even_curvature;
    Options::Penalty& penalty = options.penalty;
    // The penalty of any other term decides what its prox sets to zero, which matters more than the
    // conditioning.
    const bool has_plain_terms =
        lagrangian.nonsmooth().has_pieces() && lagrangian.structure.has_convex_terms_and_sets;
    if (penalty.policy == PenaltyKind::automatic) {
        const bool balances =
            traits.balanced_penalty > 0 && has_plain_terms && penalty.initial == 0 && options.scaling;
        penalty.policy = balances ? PenaltyKind::balanced : traits.penalty_policy;
    }
    const bool is_balanced = penalty.policy == PenaltyKind::balanced;
    if (penalty.factor == 0) penalty.factor = is_balanced ? balanced_penalty_factor : traits.penalty_factor;
    if (penalty.initial != 0) return;
    // A large penalty means a short stepsize, at which a term such as l0 sets nothing to zero.
    penalty.initial = problem.nonsmooth.empty() || has_plain_terms ? traits.first_penalty : 1;
    if (is_balanced && traits.balanced_penalty > 0) penalty.initial = traits.balanced_penalty;
    // Under the SQP penalty the first support, or the first branch of a set, would be the last.
    if (has_plain_terms && problem.sets.empty()) method.sqp_penalty = traits.sqp_penalty;
}

void choose_phases(Method& method, const Options& given, const Extensions& extensions,
                   AugmentedLagrangian& lagrangian) {
    Options::Phases& phases = method.options.phases;
    const auto turn_off = [](Choice& choice) { choice = choice == Choice::on ? choice : Choice::off; };
    if (algorithm_of(given, extensions) == AlgorithmKind::alm) {
        for (Choice* choice :
             {&phases.barrier, &phases.quasi_newton, &phases.sqp, &phases.gauss_newton, &phases.primal_dual})
            turn_off(*choice);
    }
    if (phases.sqp == Choice::automatic) phases.sqp = Choice::on;
    const ModelFacts* const facts = lagrangian.evaluator.functions().model_facts();
    const bool has_estimated_hessian = facts != nullptr && facts->has_estimated_hessian();
    if (given.penalty.initial != 0) turn_off(phases.barrier);
    if (given.penalty.initial != 0 || given.inner.direction != DirectionKind::automatic ||
        (method.options.inner.direction != DirectionKind::lbfgs && !has_estimated_hessian))
        turn_off(phases.quasi_newton);

    const Problem& problem = lagrangian.problem();
    if (!problem.nonsmooth.empty() || !problem.sets.empty()) phases.quasi_newton = Choice::off;
    if (!lagrangian.evaluator.has_jacobian() || problem.variable_count() == 0)
        phases.barrier = phases.quasi_newton = Choice::off;
    // Lifted, a problem can take Newton steps although the inner solver cannot.
    const bool gains_by_lifting = !lagrangian.nonsmooth().has_pieces() || !problem.sets.empty();
    if (gains_by_lifting && given.inner.direction != DirectionKind::automatic) turn_off(phases.barrier);
    if (method.product_allowance) phases.quasi_newton = Choice::off;
    method.allows_barrier = phases.barrier != Choice::off && method.kkt;
    if (!lagrangian.structure.is_conic || (!method.kkt && !gains_by_lifting)) phases.barrier = Choice::off;
    if (given.inner.direction != DirectionKind::automatic || given.penalty.initial != 0) {
        turn_off(phases.gauss_newton);
        turn_off(phases.primal_dual);
    }
    if (problem.constraint_count() == 0 || !lagrangian.structure.has_convex_terms_and_sets)
        phases.primal_dual = Choice::off;
    if (!method.kkt || !problem.sets.empty() || !lagrangian.structure.has_convex_terms_and_sets ||
        facts == nullptr || problem.variable_count() == 0)
        phases.gauss_newton = Choice::off;
    if (phases.quasi_newton != Choice::off || phases.gauss_newton != Choice::off)
        method.model_solver = make_model_solver();
}

std::string describe(const Options& options, const Extensions& extensions) {
    if (extensions.inner_solver) return "an external inner solver";
    if (!takes_direction(options.inner.method)) return options.get("inner.method");
    return concat(options.get("inner.method"), " with ",
                  extensions.direction ? "external" : options.get("inner.direction"), " directions");
}

}  // namespace

bool has_own_parts(const Extensions& extensions) {
    return extensions.inner_solver || extensions.direction || extensions.tolerance_policy ||
           extensions.penalty_policy || extensions.warm_start_policy;
}

AlgorithmKind algorithm_of(const Options& options, const Extensions& extensions) {
    const Options defaults;
    const bool names_a_part = has_own_parts(extensions) || options.inner.method != defaults.inner.method ||
                              options.inner_tolerance.policy != defaults.inner_tolerance.policy ||
                              options.penalty.policy != defaults.penalty.policy ||
                              options.warm_start.policy != defaults.warm_start.policy;
    return names_a_part ? AlgorithmKind::alm : options.algorithm;
}

Method choose_method(const Options& options, const Extensions& extensions, AugmentedLagrangian& lagrangian,
                     Factoring factoring) {
    Method method{.options = options, .given = options, .given_parts = extensions, .parts = extensions};
    Extensions& parts = method.parts;
    Options::Inner& inner = method.options.inner;
    if (inner.direction == DirectionKind::automatic) {
        method.spares_hessian = is_subset_selection(lagrangian.problem());
        // A user's own part gets the settings of a first-order method, unless the options name another.
        if (method.spares_hessian || parts.inner_solver || parts.direction)
            inner.direction = DirectionKind::lbfgs;
        if (algorithm_of(options, extensions) == AlgorithmKind::automatic && is_one_inexact_prox(lagrangian))
            inner.method = InnerMethod::pg;
    }
    parts.inner_solver = choose_inner_solver(method, lagrangian, factoring);
    if (lagrangian.problem().has_partial_gradient() && lagrangian.nonsmooth().has_pieces())
        parts.inner_solver = with_screening(parts.inner_solver, inner);
    choose_limits_and_penalties(method, lagrangian);
    method.fits_penalty_to_terms = options.penalty.initial == 0 && options.scaling &&
                                   lagrangian.nonsmooth().is_convex() && !lagrangian.nonsmooth().has_pieces();
    choose_phases(method, options, extensions, lagrangian);
    if (!parts.tolerance_policy) parts.tolerance_policy = make_tolerance_policy(options.inner_tolerance);
    if (!parts.penalty_policy) parts.penalty_policy = make_penalty_policy(method.options.penalty);
    if (!parts.warm_start_policy) parts.warm_start_policy = make_warm_start_policy(options.warm_start);
    method.inner_name = describe(method.options, extensions);
    method.name = concat("alm (", method.inner_name, ")");
    return method;
}

}  // namespace proxlag
