#include "reformulate/lowering.hpp"

#include "model/recurrences.hpp"
#include "support/numeric.hpp"

namespace proxlag::model {

std::unique_ptr<Lowering> Lowering::if_needed(Problem& original, Kinks kinks, double tolerance) {
    const Formulas* const kept = formulas_of(original);
    if (kept == nullptr || (kinks == Kinks::kept && kept->terms.empty())) return nullptr;
    BuiltModel& model = original.model_facts()->built();
    Formulas formulas = *kept;
    formulas.graph.passive = model.passive;
    std::vector<Scalar> entries;
    for (const Formulas::Term& term : formulas.terms)
        entries.insert(entries.end(), term.entries.begin(), term.entries.end());
    std::optional<KinkAnalysis> analysis;
    if (kinks == Kinks::lowered)
        analysis.emplace(formulas.graph, original, formulas.objective, formulas.rows, entries,
                         formulas.norms);
    std::vector<bool> steps;
    if (kinks == Kinks::lowered)
        steps = find_recurrences(formulas.graph, formulas.objective, formulas.rows, entries);
    if (entries.empty() && steps.empty() && !(analysis && analysis->lowers_any())) return nullptr;
    LoweredFormulas lowered = rewrite(formulas, original, analysis ? &*analysis : nullptr, steps);
    return std::make_unique<Lowering>(model, std::move(lowered), std::move(formulas.graph),
                                      analysis ? analysis->assumptions : KinkAnalysis::Assumptions(),
                                      tolerance);
}

Lowering::Lowering(BuiltModel& original, LoweredFormulas lowered, Graph definitions,
                   KinkAnalysis::Assumptions assumptions, double tolerance)
    : original_(original),
      problem_(lowered.graph, count(lowered.lower.values), lowered.objective, lowered.rows),
      definitions_(definitions, original.variable_count(), 0, lowered.definitions),
      assumptions_(std::move(assumptions)),
      counts_(lowered.counts),
      kink_variables_(lowered.kink_variables),
      tolerance_(tolerance),
      point_(problem_.variable_count()),
      values_(definitions_.constraint_count()),
      rows_(problem_.constraint_count()),
      nearest_(rows_.size()) {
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
    synchronise();
    if (original_.start.size() != original_.variable_count()) return;
    define(original_.start, values_.size());
    problem_.start = point_;
}

bool Lowering::has_kinks() const { return kink_variables_ + counts_.kinks_as_terms > 0; }

void Lowering::synchronise() {
    problem_.copy_parameters(original_);
    definitions_.copy_parameters(original_);
    for (const auto bounds :
         {&Problem::lower, &Problem::upper, &Problem::constraint_lower, &Problem::constraint_upper})
        (problem_.*bounds).head((original_.*bounds).size()) = original_.*bounds;
    for (Index k = 0; k < count(original_.nonsmooth); ++k)
        problem_.nonsmooth.at(count(problem_.recipes) + k).function = original_.nonsmooth[k].function;
}

void Lowering::define(ConstVectorRef x, Index variables) {
    point_.head(x.size()) = x;
    definitions_.constraints(x, values_);
    // The solver will look for a point at which the formulas are defined.
    point_.segment(x.size(), variables) = values_.array().isFinite().select(values_, 0).head(variables);
}

double Lowering::measure(ConstVectorRef point) {
    const double objective = problem_.objective_and_constraints(point, rows_);
    nearest_ = rows_.cwiseMax(problem_.constraint_lower).cwiseMin(problem_.constraint_upper);
    for (const auto& [set, first, size] : problem_.sets)
        set->project(rows_.segment(first, size), nearest_.segment(first, size));
    rows_ -= nearest_;
    return objective;
}

bool Lowering::is_as_good_as_defined(ConstVectorRef point) {
    const double defined = problem_.objective(point_);
    return measure(point) <= defined + tolerance_ * std::max(1.0, std::abs(defined)) &&
           max_norm(rows_.tail(rows_.size() - original_.constraint_count())) <= tolerance_;
}

const Start& Lowering::lift(const Start& start) {
    const Index added_rows = problem_.constraint_count() - start.multipliers.size();
    define(start.x, values_.size());
    start_.extend(start, problem_, point_);
    const Result* const earlier = start.earlier;
    if (earlier == nullptr || earlier->added_variables.size() != values_.size() ||
        earlier->added_multipliers.size() != added_rows)
        return start_;
    if (all_finite(earlier->added_multipliers))
        start_.multipliers.tail(added_rows) = earlier->added_multipliers;
    // With its own added variables a solution is still one.
    start_.x.tail(values_.size()) = earlier->added_variables;
    if (!is_as_good_as_defined(start_.x)) start_.x = point_;
    return start_;
}

const Result& Lowering::restore(const Result& lowered) {
    const Index n = original_.variable_count();
    const Index m = original_.constraint_count();
    copy_verdict(lowered, original_, result_);
    result_.x = lowered.x.head(n);
    result_.added_variables = lowered.x.tail(values_.size());
    result_.multipliers = lowered.multipliers.head(m);
    result_.added_multipliers = lowered.multipliers.tail(rows_.size() - m);
    result_.lower_bound_multipliers = lowered.lower_bound_multipliers.head(n);
    result_.upper_bound_multipliers = lowered.upper_bound_multipliers.head(n);
    lowered_violation_ = lowered.residuals.violation;
    if (!std::isfinite(lowered.objective)) return result_;

    point_ = lowered.x;
    const double before = problem_.objective(point_);
    define(result_.x, kink_variables_);
    const double change = problem_.objective_and_constraints(point_, rows_) - before;
    result_.objective += original_.negated_objective ? -change : change;
    nearest_.head(m) =
        rows_.head(m).cwiseMax(original_.constraint_lower).cwiseMin(original_.constraint_upper);
    for (const auto& [set, first, size] : original_.sets)
        set->project(rows_.segment(first, size), nearest_.segment(first, size));
    // The rows of the terms' formulas come last.
    result_.residuals.violation = or_infinite(worse(max_norm(rows_.head(m) - nearest_.head(m)),
                                                    max_norm(rows_.tail(values_.size() - kink_variables_))));
    return result_;
}

}  // namespace proxlag::model
