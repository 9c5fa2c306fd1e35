// Arrives at a branch gradually, where a prox or a projection would commit to one at its first step. Supports
// follow a reweighted l1 norm, unions of boxes Scholtes's relaxation, and discrete values their hull. The
// branch nearest to where that ends is then solved exactly.
#pragma once

#include "search/discrete/product_homotopy.hpp"
#include "search/discrete/reweighting.hpp"
#include "search/discrete/search_budget.hpp"

namespace proxlag {

class ContinuationPhase final : public PhaseRunner {
public:
    ContinuationPhase(const PhaseContext& context, BranchSolver& branches)
        : PhaseRunner(context), branches_(branches), budget_(context) {}

    /// Whether it has anything to do for this start.
    static bool is_of_use(const PhaseContext& context, const BranchSolver& branches);

    bool applies(Outcome /*last*/, const Iterate& /*iterate*/) override {
        return is_of_use(context(), branches_);
    }
    Outcome run(Outcome last, Iterate& iterate) override;

private:
    struct Parameters;

    // Each goes on from x_, multipliers_ and branch_, and leaves them for the next.

    void choose_supports();
    void dive();
    void follow_products(Iterate& iterate);
    /// Returns whether it was solved.
    bool solve_nearest_branch(Iterate& iterate, Index most_steps_to_feasibility);

    void take(const Result& result);
    void perturb_start();

    BranchSolver& branches_;
    SearchBudget budget_;
    /// Made when first needed.
    std::optional<Reweighting> reweighting_;
    std::optional<ProductHomotopy> homotopy_;
    Vector first_x_, x_, multipliers_, rows_, scratch_, branch_multipliers_;
    std::vector<std::pair<double, Index>> by_distance_;
    Branch branch_, rounded_, last_tried_;
};

}  // namespace proxlag
