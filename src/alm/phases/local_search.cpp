#include "alm/phases/local_search.hpp"

#include "core/numeric.hpp"

namespace proxlag {

struct LocalSearchPhase::Parameters {
    /// A search mostly ends by its patience long before this.
    static constexpr SearchBudget::Allowance for_terms{.work = 1e7, .factor = 100};
    /// Switches that fail are the rule on degenerate problems.
    static constexpr SearchBudget::Allowance for_sets{.work = 2e4, .factor = 0.2};
    /// A neighbouring branch that needs more Newton steps is mostly infeasible.
    static constexpr Index newton_steps = 100;
    /// All switches at once are tried again so often, each time by the multipliers of the last try.
    static constexpr int joint_switches = 3;
};

LocalSearchPhase::LocalSearchPhase(const PhaseContext& context, BranchSolver& branches)
    : PhaseRunner(context),
      branches_(branches),
      budget_(context),
      supports_(context, branches.disjunctions(), budget_),
      values_(context, branches.disjunctions(), budget_) {}

bool LocalSearchPhase::applies(Outcome /*last*/, const Iterate& /*iterate*/) {
    if (!branches_.can_branch()) return false;
    branches_.catch_up();
    const bool is_new = context().work.runs_of(Phase::local_search) == 0 ||
                        branches_.best().objective <
                            searched_objective_ - context().monitor.distinct_margin(searched_objective_);
    return branches_.has_solution() && is_new;
}

Outcome LocalSearchPhase::run(Outcome /*last*/, Iterate& iterate) {
    using enum Disjunction::Kind;
    const Disjunctions& disjunctions = branches_.disjunctions();
    budget_.start(disjunctions.has(support) || disjunctions.has(intervals) ? Parameters::for_terms
                                                                           : Parameters::for_sets);
    // An exact model has been searched around its best point too.
    const bool repeats = !branches_.has_exact_model();
    for (bool has_gained = true; has_gained;) {
        has_gained = disjunctions.has(support) && try_proposals(supports_, iterate) && repeats;
        has_gained =
            (disjunctions.has(intervals) && try_proposals(values_, iterate) && repeats) || has_gained;
        has_gained = (disjunctions.has(boxes) && switch_biactive_sets(iterate)) || has_gained;
    }
    searched_objective_ = branches_.best().objective;
    return branches_.conclude(iterate);
}

const Result& LocalSearchPhase::solve(const Branch& branch, ConstVectorRef x) {
    budget_.count_solve();
    return branches_.solve(branch, x, &branches_.best().multipliers, BranchSolver::Effort::quick,
                           newton_steps_worth(context(), Parameters::newton_steps));
}

template <class Search>
bool LocalSearchPhase::try_proposals(Search& search, Iterate& iterate) {
    if (budget_.is_spent()) return false;
    const BranchSolution& best = branches_.best();
    proposals_.restart(best.branch, best.x);
    search.propose(best, branches_.restricted_to(best.branch), proposals_);
    for (const auto& [prediction, branch, x] : proposals_) {
        if (branches_.has_exact_model() && best.objective + prediction >= branches_.cutoff()) return false;
        if (branches_.keep_if_better(branch, solve(branch, x), iterate)) return true;
        if (budget_.is_spent()) return false;
    }
    return false;
}

void LocalSearchPhase::find_switches(const Branch& branch, ConstVectorRef multipliers) {
    const Disjunctions& disjunctions = branches_.disjunctions();
    const BranchSolution& best = branches_.best();
    const Options& options = context().options;
    switches_.clear();
    for (Index d = 0; d < disjunctions.size(); ++d) {
        const Disjunction& set = disjunctions[d];
        if (set.kind != Disjunction::Kind::boxes) continue;
        for (int box = 0; box <= disjunctions.root()[d].last; ++box) {
            if (box == branch[d].first || set.distance(box, best.x, best.rows) > options.constraint_tolerance)
                continue;
            bool leads_down = false;
            for (Index k = 0; k < set.size(); ++k) {
                const Index i = set.first_row + k;
                const auto [lower, upper] = set.hull({box, box}, k);
                const double room = multipliers[i] > 0 ? upper - best.rows[i] : best.rows[i] - lower;
                leads_down = leads_down || (room > 2 * options.constraint_tolerance &&
                                            std::abs(multipliers[i]) > options.tolerance);
            }
            if (leads_down) switches_.emplace_back(d, box);
        }
    }
}

// The solution is feasible on each of these branches, so a solve from it ends lower or with other
// multipliers.
bool LocalSearchPhase::switch_biactive_sets(Iterate& iterate) {
    const BranchSolution& best = branches_.best();
    trial_ = best.branch;
    find_switches(trial_, best.multipliers);
    for (int round = 0; round < Parameters::joint_switches && !switches_.empty(); ++round) {
        if (round > 0 && budget_.is_spent()) return false;
        for (const auto& [d, box] : switches_) trial_[d] = {box, box};
        const Result& result = solve(trial_, best.x);
        if (branches_.keep_if_better(trial_, result, iterate)) return true;
        if (result.status != Status::solved) break;
        find_switches(trial_, result.multipliers);
    }
    // Some multipliers have shown that no switch leads down.
    if (switches_.empty()) return false;
    find_switches(best.branch, best.multipliers);
    for (Index k = 0; count(switches_) > 1 && k < count(switches_) && !budget_.is_spent(); ++k) {
        const auto [d, box] = switches_[k];
        trial_ = best.branch;
        trial_[d] = {box, box};
        if (branches_.keep_if_better(trial_, solve(trial_, best.x), iterate)) return true;
        budget_.report("switches", k, best.objective);
    }
    return false;
}

}  // namespace proxlag
