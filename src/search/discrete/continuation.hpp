// Arrives at a branch gradually, where a prox or a projection would commit to one at its first step. Supports
// follow a reweighted l1 norm, unions of boxes Scholtes's relaxation, and discrete values their hull. The
// branch nearest to where that ends is then solved exactly.
#pragma once

#include "search/discrete/product_homotopy.hpp"
#include "search/discrete/reweighting.hpp"
#include "search/discrete/search_budget.hpp"

namespace proxlag {

class Continuation {
public:
    Continuation(LocalState& local, BranchSolver& branches)
        : local_(local), branches_(branches), budget_(local) {}

    /// Whether it has anything to do for this start.
    [[nodiscard]] bool is_of_use() const;
    /// Every other start of a multistart rounds at random.
    Outcome run(bool rounds_at_random);

private:
    struct Parameters;

    // Each goes on from x_, multipliers_ and branch_, and leaves them for the next.

    void choose_supports();
    void dive();
    void follow_products();
    /// Returns whether it was solved, or is unbounded.
    bool solve_nearest_branch(Index most_steps_to_feasibility);

    void take(const Result& result);
    void perturb_start();

    LocalState& local_;
    BranchSolver& branches_;
    SearchBudget budget_;
    /// Made when first needed.
    std::optional<Reweighting> reweighting_;
    std::optional<ProductHomotopy> homotopy_;
    Vector first_x_, x_, multipliers_, rows_, scratch_, branch_multipliers_;
    std::vector<std::pair<double, Index>> by_distance_;
    Branch branch_, rounded_, last_tried_;
    bool rounds_at_random_ = false;
};

}  // namespace proxlag
