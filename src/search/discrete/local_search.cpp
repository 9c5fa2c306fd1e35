#include "search/discrete/local_search.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct LocalSearch::Parameters {
    /// A search mostly ends by its patience long before this.
    static constexpr SearchBudget::Allowance for_terms{.work = 1e7, .factor = 1};
    /// There the search is the whole solve, and must read a column of the Hessian for each entry.
    static constexpr SearchBudget::Allowance for_subset_selection{.work = 1e7, .factor = 100};
    /// Switches that fail are the rule on degenerate problems.
    static constexpr SearchBudget::Allowance for_sets{.work = 2e4, .factor = 0.2};
    /// A neighbouring branch that needs more Newton steps is mostly infeasible.
    static constexpr Index newton_steps = 100, newton_steps_if_quadratic = 20;
    /// A proposal is tried unless it is predicted to be worse by this fraction of the objective.
    static constexpr double model_error = 0.1;
    /// All switches at once are tried again so often, each time by the multipliers of the last try.
    static constexpr int joint_switches = 3;
};

LocalSearch::LocalSearch(LocalState& local, BranchSolver& branches)
    : local_(local),
      branches_(branches),
      budget_(local),
      supports_(local, branches.disjunctions(), budget_),
      values_(local, branches.disjunctions(), budget_) {}

Outcome LocalSearch::run() {
    local_.journal.enter(Phase::local_search);
    using enum Disjunction::Kind;
    const Disjunctions& disjunctions = branches_.disjunctions();
    const bool has_terms = disjunctions.has(support) || disjunctions.has(intervals);
    budget_.start(local_.method.spares_hessian ? Parameters::for_subset_selection
                  : has_terms                  ? Parameters::for_terms
                                               : Parameters::for_sets);
    // A warm start that is stationary as it stands is an earlier solution, whose support has been searched.
    const bool has_supports =
        disjunctions.has(support) && !(local_.start.is_warm && local_.monitor.iterations() == 0);
    // An exact model has been searched around its best point too.
    const bool repeats = !branches_.has_exact_model();
    for (bool has_gained = true; has_gained;) {
        has_gained = has_supports && try_proposals(supports_) && repeats;
        has_gained = (disjunctions.has(intervals) && try_proposals(values_) && repeats) || has_gained;
        has_gained = (disjunctions.has(boxes) && switch_biactive_sets()) || has_gained;
    }
    return branches_.conclude();
}

const Result& LocalSearch::solve(const Branch& branch, ConstVectorRef x) {
    budget_.count_solve();
    const Evaluator& evaluator = local_.lagrangian.evaluator;
    const Index steps =
        evaluator.is_quadratic() ? Parameters::newton_steps_if_quadratic : Parameters::newton_steps;
    return branches_.solve(branch, x, &branches_.best().multipliers, BranchSolver::Effort::quick,
                           newton_steps_worth(local_, steps));
}

template <class Search>
bool LocalSearch::try_proposals(Search& search) {
    if (budget_.is_spent()) return false;
    const BranchSolution& best = branches_.best();
    proposals_.restart(best.branch, best.x);
    search.propose(best, branches_.restricted_to(best.branch), proposals_);
    const bool trusts_model = branches_.has_exact_model() || local_.start.is_warm;
    for (const auto& [prediction, branch, x] : proposals_) {
        const double doubt = trusts_model ? 0 : Parameters::model_error * std::abs(best.objective);
        if (best.objective + prediction - doubt >= branches_.cutoff()) return false;
        if (branches_.keep_if_better(branch, solve(branch, x))) return true;
        if (budget_.is_spent()) return false;
    }
    return false;
}

void LocalSearch::find_switches(const Branch& branch, ConstVectorRef multipliers) {
    const Disjunctions& disjunctions = branches_.disjunctions();
    const BranchSolution& best = branches_.best();
    const Options& options = local_.options;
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
bool LocalSearch::switch_biactive_sets() {
    const BranchSolution& best = branches_.best();
    trial_ = best.branch;
    find_switches(trial_, best.multipliers);
    for (int round = 0; round < Parameters::joint_switches && !switches_.empty(); ++round) {
        if (round > 0 && budget_.is_spent()) return false;
        for (const auto& [d, box] : switches_) trial_[d] = {box, box};
        const Result& result = solve(trial_, best.x);
        if (branches_.keep_if_better(trial_, result)) return true;
        if (result.status != Status::solved) break;
        find_switches(trial_, result.multipliers);
    }
    return false;
}

}  // namespace proxlag
