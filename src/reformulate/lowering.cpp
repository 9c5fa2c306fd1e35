#include "reformulate/lowering.hpp"

#include "support/numeric.hpp"
#include "support/work.hpp"

namespace proxlag::model {

std::unique_ptr<Lowering> Lowering::if_needed(Problem& original, Kinks kinks) {
    const Formulas* const kept = formulas_of(original);
    if (kept == nullptr || (kinks == Kinks::kept && kept->terms.empty())) return nullptr;
    auto& model = dynamic_cast<BuiltModel&>(original);
    Formulas formulas = *kept;
    formulas.graph.passive = model.passive;
    std::vector<Scalar> entries;
    for (const Formulas::Term& term : formulas.terms)
        entries.insert(entries.end(), term.entries.begin(), term.entries.end());
    std::optional<KinkAnalysis> analysis;
    if (kinks == Kinks::lowered)
        analysis.emplace(formulas.graph, original, formulas.objective, formulas.rows, entries,
                         formulas.norms);
    if (entries.empty() && !(analysis && analysis->lowers_any())) return nullptr;
    LoweredFormulas lowered = rewrite(formulas, original, analysis ? &*analysis : nullptr);
    return std::make_unique<Lowering>(model, std::move(lowered), std::move(formulas.graph),
                                      analysis ? analysis->assumptions : KinkAnalysis::Assumptions());
}

Lowering::Lowering(BuiltModel& original, LoweredFormulas lowered, Graph definitions,
                   KinkAnalysis::Assumptions assumptions)
    : original_(original),
      problem_(lowered.graph, count(lowered.lower.values), lowered.objective, lowered.rows),
      definitions_(definitions, original.variable_count(), 0, lowered.definitions),
      assumptions_(std::move(assumptions)),
      counts_(lowered.counts),
      kink_variables_(lowered.kink_variables),
      point_(problem_.variable_count()),
      values_(definitions_.constraint_count()),
      multipliers_(Vector::Zero(problem_.constraint_count())),
      rows_(problem_.constraint_count()),
      nearest_(original.constraint_count()) {
    problem_.assign(&Problem::lower, lowered.lower);
    problem_.assign(&Problem::upper, lowered.upper);
    problem_.assign(&Problem::constraint_lower, lowered.row_lower);
    problem_.assign(&Problem::constraint_upper, lowered.row_upper);
    const auto joined = [](auto first, const auto& second) {
        first.insert(first.end(), second.begin(), second.end());
        return first;
    };
    problem_.nonsmooth = joined(std::move(lowered.terms), original.nonsmooth);
    problem_.recipes = std::move(lowered.recipes);
    problem_.sets = joined(original.sets, lowered.sets);
    problem_.constraint_groups = joined(original.constraint_groups, lowered.row_groups);
    problem_.variable_groups = original.variable_groups;
    problem_.variable_groups.push_back(
        {"the variables added for kinks and terms", values_.size(), original.variable_count()});
    problem_.scales = original.scales;
    problem_.negated_objective = original.negated_objective;
    problem_.passive = std::move(lowered.graph.passive);
    definitions_.passive = std::move(definitions.passive);
    problem_.remake_terms();
    result_.phases.reserve(phase_count);
    synchronise();
}

bool Lowering::has_kinks() const { return kink_variables_ + counts_.kinks_as_terms > 0; }

void Lowering::synchronise() {
    if (problem_.copy_parameters(original_)) has_solution_ = false;
    definitions_.copy_parameters(original_);
    for (const auto bounds :
         {&Problem::lower, &Problem::upper, &Problem::constraint_lower, &Problem::constraint_upper})
        (problem_.*bounds).head((original_.*bounds).size()) = original_.*bounds;
    for (Index k = 0; k < count(original_.nonsmooth); ++k)
        problem_.nonsmooth.at(count(problem_.recipes) + k).function = original_.nonsmooth[k].function;
    if (original_.start.size() == original_.variable_count()) problem_.start = lift_point(original_.start);
}

void Lowering::define(ConstVectorRef x, Index variables) {
    point_.head(x.size()) = x;
    definitions_.constraints(x, values_);
    // The solver will look for a point at which the formulas are defined.
    point_.segment(x.size(), variables) = values_.array().isFinite().select(values_, 0).head(variables);
}

const Vector& Lowering::lift_point(ConstVectorRef x) {
    define(x, values_.size());
    return point_;
}

const Vector& Lowering::lift_warm_point(ConstVectorRef x) {
    return has_solution_ && x == solution_.head(x.size()) ? solution_ : lift_point(x);
}

const Vector& Lowering::lift_multipliers(ConstVectorRef multipliers) {
    multipliers_.head(multipliers.size()) = multipliers;
    return multipliers_;
}

double Lowering::violation_as_written() {
    const Index m = original_.constraint_count();
    nearest_ = rows_.head(m).cwiseMax(original_.constraint_lower).cwiseMin(original_.constraint_upper);
    for (const auto& [set, first, size] : original_.sets)
        set->project(rows_.segment(first, size), nearest_.segment(first, size));
    nearest_ -= rows_.head(m);
    // The rows of the terms' formulas come last.
    return or_infinite(worse(max_norm(nearest_), max_norm(rows_.tail(values_.size() - kink_variables_))));
}

Result& Lowering::translate(const Result& lowered) {
    const Index n = original_.variable_count();
    if (all_finite(lowered.multipliers)) multipliers_ = lowered.multipliers;
    solution_ = lowered.x;
    has_solution_ = true;
    result_.status = lowered.status;
    result_.message = lowered.message;
    result_.x = lowered.x.head(n);
    result_.multipliers = lowered.multipliers.head(original_.constraint_count());
    result_.lower_bound_multipliers = lowered.lower_bound_multipliers.head(n);
    result_.upper_bound_multipliers = lowered.upper_bound_multipliers.head(n);
    result_.residuals = lowered.residuals;
    result_.iterations = lowered.iterations;
    result_.outer_iterations = lowered.outer_iterations;
    result_.evaluations = lowered.evaluations;
    result_.seconds = lowered.seconds;
    result_.phases = lowered.phases;
    result_.objective = lowered.objective;
    if (!std::isfinite(lowered.objective)) return result_;

    point_ = lowered.x;
    const double before = problem_.objective(point_);
    define(result_.x, kink_variables_);
    const double change = problem_.objective_and_constraints(point_, rows_) - before;
    result_.objective += original_.negated_objective ? -change : change;
    result_.residuals.violation = violation_as_written();
    return result_;
}

}  // namespace proxlag::model
