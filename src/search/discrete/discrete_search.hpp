#pragma once

#include "search/discrete/continuation.hpp"
#include "search/discrete/local_search.hpp"
#include "search/discrete/tree_search.hpp"

namespace proxlag {

/// The strategies for discrete terms and sets, which share the best branch so far.
class DiscreteSearch {
public:
    explicit DiscreteSearch(LocalState& local)
        : local_(local),
          branches_(local),
          continuation_(local, branches_),
          neighbours_(local, branches_),
          tree_(local, branches_) {}

    /// Reads the disjunctions anew, and forgets the last solve.
    void restart();

    [[nodiscard]] bool has_continuation() const { return continuation_.is_of_use(); }
    /// Reaches a branch by continuation, and improves on it.
    Outcome choose_branch(bool rounds_at_random);
    /// After an outcome of the local solver: searches around a solution that is new, and once in the tree.
    Outcome improve(Outcome outcome);
    /// Asks whether the rows can be met once each nonconvex term and set gives way to its hull, or is left
    /// out. A violation that is stationary on one branch proves nothing of the others, but one on the hull
    /// does.
    void solve_hull();

private:
    Outcome search_neighbours(Outcome outcome);

    LocalState& local_;
    BranchSolver branches_;
    Continuation continuation_;
    LocalSearch neighbours_;
    TreeSearch tree_;
    /// The objective of the solution whose neighbours have been tried.
    std::optional<double> searched_objective_;
    bool tree_is_open_ = true;
};

}  // namespace proxlag
