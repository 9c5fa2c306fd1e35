#include "reformulate/disjunctions.hpp"

#include "support/numeric.hpp"

namespace proxlag {

using Kind = Disjunction::Kind;

Interval Disjunction::hull(Alternatives alternatives, Index k) const {
    const auto [first, last] = alternatives;
    if (kind == Kind::intervals) return {intervals[first].lower, intervals[last].upper};
    if (kind == Kind::support) return last == 0 ? Interval{0, 0} : Interval();
    return {set->lower.row(k).segment(first, last - first + 1).minCoeff(),
            set->upper.row(k).segment(first, last - first + 1).maxCoeff()};
}

double Disjunction::distance(int alternative, ConstVectorRef x, ConstVectorRef c) const {
    double sum = 0;
    for (Index k = 0; k < size(); ++k) {
        const auto [lower, upper] = hull({alternative, alternative}, k);
        const double value = coordinate(k, x, c);
        sum += square(value - clip(value, lower, upper));
    }
    return std::sqrt(sum);
}

int Disjunction::nearest_interval(Alternatives alternatives, double value) const {
    const auto found = std::ranges::lower_bound(intervals, value, {}, &Interval::upper) - intervals.begin();
    const int above = std::clamp(static_cast<int>(found), alternatives.first, alternatives.last);
    const bool is_nearer_below =
        above > alternatives.first && value - intervals[above - 1].upper <= intervals[above].lower - value;
    return is_nearer_below ? above - 1 : above;
}

int Disjunction::nearest(Alternatives alternatives, ConstVectorRef x, ConstVectorRef c) const {
    if (kind == Kind::intervals) return nearest_interval(alternatives, x[variables[0]]);
    const auto [first, last] = alternatives;
    int best = first;
    for (int other = first + 1; other <= last; ++other)
        best = distance(other, x, c) < distance(best, x, c) ? other : best;
    return best;
}

void Disjunctions::read(Problem& problem) {
    list_.clear();
    limits_.clear();
    root_.clear();
    known_rows_ = problem.sets.empty() ? nullptr : problem.model_facts();
    is_covered_.assign(known_rows_ != nullptr ? problem.variable_count() : 0, false);
    for (const Problem::Term& term : problem.nonsmooth) {
        for (Index k = 0; known_rows_ != nullptr && k < count(term.variables); ++k)
            is_covered_[term.variables[k]] = true;
        if (const std::optional<DiscreteForm> form = term.function->discrete_form())
            add_term(problem, term.variables, *form);
    }
    for (const Problem::SetBlock& block : problem.sets) {
        const BoxUnion* const set = block.set->box_union();
        if (set == nullptr) continue;
        list_.push_back({.kind = Kind::boxes, .set = set, .first_row = block.first_row});
        root_.push_back({0, static_cast<int>(set->lower.cols()) - 1});
    }
    propagate(root_);
}

// The term has accepted the bounds, so they leave each disjunction an alternative.
void Disjunctions::add_term(const Problem& problem, std::span<const Index> variables,
                            const DiscreteForm& form) {
    const Index groups = count(variables) / form.group_size;
    for (Index k = 0; k < groups; ++k) {
        const std::span<const Index> group = variables.subspan(k * form.group_size, form.group_size);
        if (!form.intervals.empty()) {
            const auto& all = form.intervals;
            const auto first = std::ranges::lower_bound(all, problem.lower[group[0]], {}, &Interval::upper);
            const auto end = std::ranges::upper_bound(all, problem.upper[group[0]], {}, &Interval::lower);
            list_.push_back({.kind = Kind::intervals, .variables = group, .intervals = all});
            root_.push_back({static_cast<int>(first - all.begin()), static_cast<int>(end - all.begin()) - 1});
            continue;
        }
        const Index run = form.groups_per_limit > 0 ? form.groups_per_limit : groups;
        if (k % run == 0) limits_.push_back({size(), size() + run, std::min(form.at_most, run)});
        const auto excludes_zero = [&](Index j) { return problem.lower[j] > 0 || problem.upper[j] < 0; };
        list_.push_back({.kind = Kind::support, .variables = group, .cost = form.cost});
        root_.push_back({std::ranges::any_of(group, excludes_zero) ? 1 : 0, 1});
    }
}

bool Disjunctions::has(Kind kind) const {
    return std::ranges::find(list_, kind, &Disjunction::kind) != list_.end();
}

void Disjunctions::propagate(Branch& branch) const {
    for (const auto& [first, end, at_most] : limits_) {
        if (std::count(branch.begin() + first, branch.begin() + end, switched_on) < at_most) continue;
        for (Index d = first; d < end; ++d) branch[d].last = branch[d].first;
    }
}

void Disjunctions::round_supports(ConstVectorRef x, Branch& branch) {
    for (const auto& [first, end, at_most] : limits_) {
        by_size_.clear();
        Index room = at_most - std::count(branch.begin() + first, branch.begin() + end, switched_on);
        for (Index d = first; d < end; ++d) {
            if (branch[d].is_decided()) continue;
            if (const double norm = list_[d].distance(0, x, x); norm > 0) by_size_.emplace_back(-norm, d);
            branch[d] = switched_off;
        }
        room = std::min(room, count(by_size_));
        std::ranges::nth_element(by_size_, by_size_.begin() + room);
        for (Index k = 0; k < room; ++k) branch[by_size_[k].second] = switched_on;
    }
}

void Disjunctions::round(ConstVectorRef x, ConstVectorRef c, Branch& branch) {
    round_supports(x, branch);
    for (Index d = 0; d < size(); ++d) {
        if (!branch[d].is_decided()) branch[d].first = branch[d].last = list_[d].nearest(branch[d], x, c);
    }
}

// A term may have no prox within other bounds than the user's.
Index Disjunctions::variable_of_row(Index row) const {
    const Index j = known_rows_ != nullptr ? known_rows_->variable_of_row(row) : -1;
    return j >= 0 && !is_covered_[j] ? j : -1;
}

void Disjunctions::restrict(const Branch& branch, Problem& restricted) const {
    for (Index d = 0; d < size(); ++d) {
        const Disjunction& disjunction = list_[d];
        for (Index k = 0; k < disjunction.size(); ++k) {
            Interval left = disjunction.hull(branch[d], k);
            const Index row = disjunction.first_row + k;
            const Index j = disjunction.kind == Kind::boxes ? variable_of_row(row) : disjunction.variables[k];
            // Bounds that leave nothing stay the row's, so that a solve finds them infeasible.
            if (j >= 0 && left.lower <= restricted.upper[j] && left.upper >= restricted.lower[j]) {
                restricted.lower[j] = std::max(restricted.lower[j], left.lower);
                restricted.upper[j] = std::min(restricted.upper[j], left.upper);
                left = {};
            }
            if (disjunction.kind != Kind::boxes) continue;
            restricted.constraint_lower[row] = left.lower;
            restricted.constraint_upper[row] = left.upper;
        }
    }
}

void Disjunctions::return_bound_multipliers(const Branch& branch, const Problem& restricted,
                                            Result& result) const {
    for (Index d = 0; d < size(); ++d) {
        for (Index k = 0; list_[d].kind == Kind::boxes && k < list_[d].size(); ++k) {
            const Index row = list_[d].first_row + k;
            const Index j = variable_of_row(row);
            if (j < 0) continue;
            const auto [lower, upper] = list_[d].hull(branch[d], k);
            if (lower == restricted.lower[j])
                result.multipliers[row] -= std::exchange(result.lower_bound_multipliers[j], 0);
            if (upper == restricted.upper[j])
                result.multipliers[row] += std::exchange(result.upper_bound_multipliers[j], 0);
        }
    }
}

double Disjunctions::cost(const Branch& branch) const {
    double sum = 0;
    for (Index d = 0; d < size(); ++d) sum += branch[d] == switched_on ? list_[d].cost : 0;
    return sum;
}

}  // namespace proxlag
