// A quadratic model of the problem around a branch's solution,
//
//     q(d) = (grad f + J'y)'d + d'(H + J'PJ) d / 2,
//
// where H is the Lagrangian's Hessian and P penalises the active rows. Some variables are released: they
// follow the others so as to minimise q. Releasing or holding one is a pivot of the sweep operator, and costs
// a pass over the released ones' columns.
#pragma once

#include "search/discrete/branch_solver.hpp"
#include "search/discrete/search_budget.hpp"

namespace proxlag {

class ReducedModel {
public:
    ReducedModel(LocalState& local, SearchBudget& budget) : local_(local), budget_(budget) {}

    /// Builds it with the continuous variables released. `on_branch` has the solution's bounds. Rows that no
    /// continuous variable enters are left out, unless `keeps_discrete_rows`. False if a slope is undefined.
    bool linearise(const BranchSolution& solution, const Problem& on_branch,
                   const std::vector<bool>& is_discrete, bool keeps_discrete_rows);

    /// In the user's units.
    [[nodiscard]] const Vector& point() const { return point_; }
    [[nodiscard]] double value() const { return value_; }
    /// Of a held variable, with the released ones following it.
    [[nodiscard]] double slope(Index j) const { return slopes_[j]; }
    /// The same, or what a released variable's would be if it were held. It is not negative for those.
    [[nodiscard]] double curvature(Index j) const {
        return is_released(j) ? -1 / diagonal_[j] : diagonal_[j];
    }
    [[nodiscard]] bool is_released(Index j) const { return slots_[j] >= 0; }
    /// How far the released variable i falls as each held one rises by 1.
    [[nodiscard]] const double* coupling(Index i) const { return &tableau_[slots_[i] * point_.size()]; }
    /// A smaller curvature is round-off.
    [[nodiscard]] double least_curvature(Index j) const { return least_curvatures_[j]; }
    [[nodiscard]] bool is_discrete_row(Index i) const { return is_discrete_row_[i]; }
    /// At the solution, in the solver's units.
    const SparseMatrix& jacobian();

    /// Whether so many variables can be released.
    [[nodiscard]] static bool has_room(Index released, Index variables);
    /// False if q has no minimum along it, or there is no room.
    bool release(Index j);
    /// Holds the variable at this value.
    void hold(Index j, double at);
    /// Holds each released variable that is beyond a bound of the problem at that bound.
    void restore_bounds();

private:
    struct Parameters;

    void set_penalties(const BranchSolution& solution, const Problem& on_branch, bool keeps_discrete_rows);
    void measure_diagonal();
    /// Of H, by whatever the problem offers.
    void hessian_column(Index j, VectorRef out);
    /// Sets column_ to that of a held variable in the swept matrix.
    void load_column(Index j);
    void move(Index j, double step);
    /// Updates the other released variables' columns for the pivot in column_.
    void sweep(Index j, double sign);
    Eigen::Map<Vector> stored(Index slot) { return {&tableau_[slot * point_.size()], point_.size()}; }

    LocalState& local_;
    SearchBudget& budget_;
    Vector base_, multipliers_, base_gradient_, penalties_, row_scratch_, unit_, product_;
    Vector point_, slopes_, diagonal_, least_curvatures_, column_;
    double value_ = 0;
    std::vector<bool> is_discrete_row_;
    /// The released variables, their columns in that order, and each variable's place among them or -1.
    std::vector<Index> released_, slots_;
    std::vector<double> tableau_;
    /// Columns of H + J'PJ, since a search comes back to the same variables, and where each begins or -1.
    std::vector<double> known_columns_;
    std::vector<Index> known_at_;
};

}  // namespace proxlag
