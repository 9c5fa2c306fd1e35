// Tabu search on the supports of a reduced model. A step switches a group on, or off, or swaps two, whichever
// leaves the model lowest, even if that is uphill. A group that has just changed may not change back.
// With the variable i leaving and j entering, and W their coupling, j's slope and curvature become
//
//     r_j - x_i W d_i   and   d_j + W^2 d_i,
//
// so all swaps of single variables are priced exactly in one pass. A group's price is the sum of its
// members'.
#pragma once

#include "search/discrete/proposals.hpp"
#include "search/discrete/reduced_model.hpp"

namespace proxlag {

class SupportSearch {
public:
    SupportSearch(LocalState& local, const Disjunctions& disjunctions, SearchBudget& budget)
        : local_(local), disjunctions_(disjunctions), budget_(budget), model_(local, budget) {}

    /// The predictions are changes of the objective.
    void propose(const BranchSolution& solution, const Problem& on_branch, Proposals& proposals);

private:
    struct Parameters;
    static constexpr Index none = -1;
    struct Move {
        Index leaving = none, entering = none;
        double change = infinity;
    };

    [[nodiscard]] Move best_move() const;
    /// Improves `best` by what could enter this limit after `leaving` has left it, at that change.
    void price_entries(const SupportLimit& limit, Index leaving, double change, Move& best) const;
    [[nodiscard]] double price_of_leaving(Index d) const;
    /// Whether the move is not tabu, or leads below all that has been seen.
    [[nodiscard]] bool is_allowed(const Move& move) const;
    void apply(const Move& move);
    /// Brings the model to its minimum on the branch, and switches off what is zero there.
    void settle();
    [[nodiscard]] double objective() const { return model_.value() + cost_; }

    LocalState& local_;
    const Disjunctions& disjunctions_;
    SearchBudget& budget_;
    ReducedModel model_;
    std::vector<bool> is_discrete_;
    Branch branch_;
    std::vector<Index> tabu_until_;
    std::minstd_rand random_;  // NOLINT(cert-msc32-c, cert-msc51-cpp): it is seeded for each search.
    Index step_ = 0;
    /// Of the supports that are on, beyond that of the solution's; and the least objective so far.
    double cost_ = 0, least_ = 0, margin_ = 0;
};

}  // namespace proxlag
