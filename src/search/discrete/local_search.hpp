// Looks for a lower solution on the branches next to the best one. Every branch has stationary points of its
// own, so stationarity says little of a choice. A model proposes branches, and a solve on each decides.
#pragma once

#include "search/discrete/support_search.hpp"
#include "search/discrete/value_search.hpp"

namespace proxlag {

class LocalSearch {
public:
    LocalSearch(LocalState& local, BranchSolver& branches);

    /// From the best solution so far.
    Outcome run();

private:
    struct Parameters;

    // Each returns whether it has found a better solution.

    /// Where rows lie in two of their boxes at once, and the multipliers point into the other one.
    bool switch_biactive_sets();
    template <class Search>
    bool try_proposals(Search& search);
    const Result& solve(const Branch& branch, ConstVectorRef x);

    /// Lists each disjunction that has such a box, with that box.
    void find_switches(const Branch& branch, ConstVectorRef multipliers);

    LocalState& local_;
    BranchSolver& branches_;
    SearchBudget budget_;
    SupportSearch supports_;
    ValueSearch values_;
    Proposals proposals_;
    std::vector<std::pair<Index, int>> switches_;
    Branch trial_;
};

}  // namespace proxlag
