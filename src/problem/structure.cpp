#include "problem/structure.hpp"

#include "support/numeric.hpp"

namespace proxlag {
namespace {

Index count_bounded(ConstVectorRef lower, ConstVectorRef upper) {
    return (lower.array() < upper.array() && (lower.array().isFinite() || upper.array().isFinite())).count();
}

}  // namespace

Structure::Structure(Problem& problem)
    : variables(problem.variable_count()),
      rows(problem.constraint_count()),
      equations((problem.constraint_lower.array() == problem.constraint_upper.array()).count()),
      degrees_of_freedom((problem.lower.array() < problem.upper.array()).count() - equations),
      bounds(count_bounded(problem.lower, problem.upper) +
             count_bounded(problem.constraint_lower, problem.constraint_upper)),
      has_linear_rows(rows == 0 || problem.has_linear_constraints()) {
    for (const auto& [function, places] : problem.nonsmooth) {
        const std::optional<ConicForm> form = function->conic_form();
        bounds += 2 * count(places);
        has_convex_terms_and_sets = has_convex_terms_and_sets && function->is_convex();
        is_conic = is_conic && form;
        has_slow_prox = has_slow_prox || (form && form->has_slow_prox);
    }
    for (const Problem::SetBlock& block : problem.sets) {
        has_convex_terms_and_sets = has_convex_terms_and_sets && block.set->is_convex();
        has_semidefinite_cone = has_semidefinite_cone || block.set->is_semidefinite_cone();
        const bool is_small = block.size <= Index{largest_conic_order} * largest_conic_order;
        is_conic = is_conic &&
                   (block.set->is_second_order_cone() || (block.set->is_semidefinite_cone() && is_small));
    }
}

void StructureWatch::describe(const Problem& problem, const Problem::Term& term) {
    const Regularizer& function = *term.function;
    lower_.clear();
    upper_.clear();
    for (const Index j : term.variables) {
        lower_.push_back(problem.lower[j]);
        upper_.push_back(problem.upper[j]);
    }
    using View = Eigen::Map<const Vector>;
    const bool accepts =
        function.accepts_bounds(View(lower_.data(), count(lower_)), View(upper_.data(), count(upper_)));
    const std::optional<DiscreteForm> discrete = function.discrete_form();
    now_.insert(now_.end(),
                {count(term.variables), function.has_pieces(), function.has_prox_jacobian(),
                 function.is_convex(), function.is_steep_penalty(), function.conic_form().has_value(),
                 discrete.has_value(), discrete && discrete->intervals.empty()});
    for (const Index j : term.variables) {
        const bool becomes_row = !accepts && (problem.lower[j] > -infinity || problem.upper[j] < infinity);
        now_.push_back(becomes_row ? ~j : j);
    }
}

bool StructureWatch::has_changed(const Problem& problem) {
    now_.assign(1, count(problem.nonsmooth));
    for (const Problem::Term& term : problem.nonsmooth) describe(problem, term);
    for (const auto& [set, first, size] : problem.sets)
        now_.insert(now_.end(), {reinterpret_cast<Index>(set.get()), first, size});
    if (now_ == before_) return false;
    before_ = now_;
    return true;
}

}  // namespace proxlag
