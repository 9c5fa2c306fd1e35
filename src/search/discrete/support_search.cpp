#include "search/discrete/support_search.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct SupportSearch::Parameters {
    /// Steps without a new best after which it gives up, times `search.effort`.
    static constexpr double patience = 25;
    /// A group that has left stays out for this many steps and up to as many more. One that has entered stays
    /// in for up to a third as many as there are groups on.
    static constexpr Index steps_out = 4, groups_per_step_in = 3;
};

double SupportSearch::price_of_leaving(Index d) const {
    double price = -disjunctions_[d].cost;
    for (const Index i : disjunctions_[d].variables) {
        const double x = model_.point()[i];
        price += x * (x * model_.curvature(i) / 2 - model_.slope(i));
    }
    return price;
}

bool SupportSearch::is_allowed(const Move& move) const {
    const auto is_tabu = [this](Index d) { return d != none && tabu_until_[d] > step_; };
    return (!is_tabu(move.leaving) && !is_tabu(move.entering)) ||
           objective() + move.change < least_ - margin_;
}

void SupportSearch::price_entries(const SupportLimit& limit, Index leaving, double change, Move& best) const {
    const Problem& problem = local_.lagrangian.problem();
    const std::span<const Index> gone =
        leaving != none ? disjunctions_[leaving].variables : std::span<const Index>();
    for (Index d = limit.first; d < limit.end; ++d) {
        if (branch_[d] == switched_on) continue;
        Move move{leaving, d, change + disjunctions_[d].cost};
        for (const Index j : disjunctions_[d].variables) {
            double slope = model_.slope(j);
            double curvature = model_.curvature(j);
            for (const Index i : gone) {
                if (!model_.is_released(i)) continue;
                const double coupled = model_.coupling(i)[j] * model_.curvature(i);
                slope -= model_.point()[i] * coupled;
                curvature += model_.coupling(i)[j] * coupled;
            }
            if (!(curvature > model_.least_curvature(j))) continue;
            const double step = clip(-slope / curvature, problem.lower[j], problem.upper[j]);
            move.change += step * (slope + step * curvature / 2);
        }
        const bool moves = move.change < change + disjunctions_[d].cost;
        if (move.change < best.change && moves && disjunctions_.root()[d].last == 1 && is_allowed(move))
            best = move;
    }
}

SupportSearch::Move SupportSearch::best_move() const {
    Move best;
    for (const SupportLimit& limit : disjunctions_.limits()) {
        const auto on = std::count(branch_.begin() + limit.first, branch_.begin() + limit.end, switched_on);
        if (on < limit.at_most) price_entries(limit, none, 0, best);
    }
    // An entry that pays is taken at once, since swaps cost as many passes as there are groups on.
    if (best.change < -margin_) return best;
    for (const SupportLimit& limit : disjunctions_.limits()) {
        for (Index d = limit.first; d < limit.end; ++d) {
            if (branch_[d] != switched_on || disjunctions_.root()[d].is_decided()) continue;
            if (budget_.is_spent()) return best;
            const Move leaves{d, none, price_of_leaving(d)};
            if (disjunctions_[d].cost > 0 && leaves.change < best.change && is_allowed(leaves)) best = leaves;
            price_entries(limit, d, leaves.change, best);
            budget_.count_operations(
                static_cast<double>((limit.end - limit.first) * square(disjunctions_[d].size())));
        }
    }
    return best;
}

void SupportSearch::apply(const Move& move) {
    const auto up_to = [this](Index most) { return std::uniform_int_distribution<Index>(0, most)(random_); };
    if (move.leaving != none) {
        for (const Index i : disjunctions_[move.leaving].variables) model_.hold(i, 0);
        branch_[move.leaving] = switched_off;
        cost_ -= disjunctions_[move.leaving].cost;
        tabu_until_[move.leaving] = step_ + 1 + Parameters::steps_out + up_to(Parameters::steps_out);
    }
    if (move.entering != none) {
        branch_[move.entering] = switched_on;
        cost_ += disjunctions_[move.entering].cost;
        const bool is_swap = move.leaving != none || move.change >= 0;
        const Index on = std::ranges::count(branch_, switched_on);
        tabu_until_[move.entering] =
            step_ + 1 + (is_swap ? 1 + up_to(on / Parameters::groups_per_step_in) : 0);
    }
    settle();
}

void SupportSearch::settle() {
    const Problem& problem = local_.lagrangian.problem();
    const Vector& x = model_.point();
    const auto for_each_on = [this](auto&& visit) {
        for (const SupportLimit& limit : disjunctions_.limits()) {
            for (Index d = limit.first; d < limit.end; ++d) {
                if (branch_[d] == switched_on) visit(d);
            }
        }
    };
    for_each_on([&](Index d) {
        for (const Index j : disjunctions_[d].variables) {
            const bool is_pressed = model_.slope(j) > 0 ? x[j] <= problem.lower[j] : x[j] >= problem.upper[j];
            if (!model_.is_released(j) && !is_pressed && !budget_.is_spent()) model_.release(j);
        }
    });
    model_.restore_bounds();
    for_each_on([&](Index d) {
        if (disjunctions_[d].distance(0, x, x) > 0 || disjunctions_.root()[d].is_decided()) return;
        for (const Index j : disjunctions_[d].variables) model_.hold(j, 0);
        branch_[d] = switched_off;
        cost_ -= disjunctions_[d].cost;
    });
}

void SupportSearch::propose(const BranchSolution& solution, const Problem& on_branch, Proposals& proposals) {
    is_discrete_.assign(solution.x.size(), false);
    Index on = 0;
    for (Index d = 0; d < disjunctions_.size(); ++d) {
        for (const Index j : disjunctions_[d].variables) is_discrete_[j] = true;
        if (disjunctions_[d].kind == Disjunction::Kind::support && solution.branch[d] == switched_on)
            on += disjunctions_[d].size();
    }
    if (!ReducedModel::has_room(on + 1, solution.x.size())) return;
    if (!model_.linearise(solution, on_branch, is_discrete_, true)) return;
    branch_ = solution.branch;
    tabu_until_.assign(branch_.size(), 0);
    random_.seed(static_cast<std::uint_fast32_t>(local_.options.seed) + 1);
    margin_ = local_.monitor.distinct_margin(solution.objective);
    // The solution's objective has no cost for a group that is on, but zero.
    cost_ = 0;
    for (Index d = 0; d < disjunctions_.size(); ++d) {
        if (branch_[d] == switched_on && disjunctions_[d].cost > 0 &&
            disjunctions_[d].distance(0, solution.x, solution.x) == 0)
            cost_ += disjunctions_[d].cost;
    }
    settle();
    least_ = objective();

    const double patience = Parameters::patience * local_.options.search.effort;
    Index last_gain = 0;
    for (step_ = 0; static_cast<double>(step_ - last_gain) < patience && !budget_.is_spent(); ++step_) {
        const Move move = best_move();
        if (move.change == infinity) return;
        apply(move);
        proposals.offer(objective(), branch_, model_.point());
        if (objective() < least_ - margin_) {
            least_ = objective();
            margin_ = local_.monitor.distinct_margin(solution.objective + least_);
            last_gain = step_ + 1;
        }
        budget_.report("swaps", step_, solution.objective + least_);
    }
}

}  // namespace proxlag
