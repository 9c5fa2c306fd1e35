// Tabu search on the values of a reduced model's discrete variables. A step moves one variable to another of
// its intervals, whichever leaves lowest
//
//     q(d) + rho sum_i dist(c_i + J_i d, row i's bounds),   over the rows of discrete variables alone.
//
// rho rises while those are violated and falls while they hold, so the search crosses their boundary both
// ways, which is how it swaps two values under an equation.
#pragma once

#include "search/discrete/proposals.hpp"
#include "search/discrete/reduced_model.hpp"

namespace proxlag {

class ValueSearch {
public:
    ValueSearch(LocalState& local, const Disjunctions& disjunctions, SearchBudget& budget)
        : local_(local), disjunctions_(disjunctions), budget_(budget), model_(local, budget) {}

    /// The predictions are changes of the objective.
    void propose(const BranchSolution& solution, const Problem& on_branch, Proposals& proposals);

private:
    struct Parameters;
    struct Move {
        Index disjunction = -1;
        int alternative = 0;
        double target = 0, change = 0, violation_change = 0, price = infinity;
    };

    [[nodiscard]] Move best_move() const;
    [[nodiscard]] Move price(Index d, int alternative) const;
    void apply(const Move& move);
    /// How far row i is from its bounds at this value, beyond the tolerance, over its largest slope.
    [[nodiscard]] double violation(Index i, double value) const;
    /// Calls visit(row, slope) for the discrete rows of a variable.
    template <class Visit>
    void for_each_row(Index j, Visit&& visit) const;

    LocalState& local_;
    const Disjunctions& disjunctions_;
    SearchBudget& budget_;
    ReducedModel model_;
    const Problem* on_branch_ = nullptr;
    std::vector<bool> is_discrete_;
    Branch branch_;
    /// The Jacobian's entries at the solution, and the rows as it predicts them.
    Vector entries_, rows_, row_slopes_;
    std::vector<Index> tabu_until_;
    std::minstd_rand random_;  // NOLINT(cert-msc32-c, cert-msc51-cpp): it is seeded for each search.
    Index step_ = 0, violated_rows_ = 0;
    double penalty_ = 0, least_ = 0, margin_ = 0;
};

}  // namespace proxlag
