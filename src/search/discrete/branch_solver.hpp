// Solves the problem with its disjunctions narrowed to a branch, and keeps the best branch so far.
#pragma once

#include "reformulate/branch_problem.hpp"
#include "search/auxiliary_solver.hpp"

namespace proxlag {

/// A stationary point of a branch in which all is decided, in the user's units.
struct BranchSolution {
    Branch branch;
    Vector x, rows, multipliers;
    double objective = infinity;
    /// Whether it is stationary for the user's problem too. A limit on the support may still have room.
    bool is_certified = false;
};

class BranchSolver {
public:
    explicit BranchSolver(LocalState& local) : local_(local) {}

    /// Reads the disjunctions anew, and forgets the last solve.
    void restart();
    [[nodiscard]] Disjunctions& disjunctions() { return disjunctions_; }
    [[nodiscard]] bool can_branch() const { return disjunctions_.size() > 0; }

    /// The problem with the bounds of this branch's hull in place of its disjunctions.
    BranchProblem& restricted_to(const Branch& branch);
    /// A quick solve gives up where a thorough one would start again or in other units.
    enum class Effort { quick, thorough };
    const Result& solve(const Branch& branch, ConstVectorRef x, const Vector* multipliers, Effort effort,
                        Index most_iterations = Plan::no_limit);
    const Vector& rows_at_result() { return solver_->rows_at_result(); }
    /// At a point in the user's units.
    const Vector& rows_at(ConstVectorRef x);

    /// Takes the last solve's result, on a branch in which all is decided, if it is clearly the best
    /// solution. An unbounded one ends the search.
    bool keep_if_better(const Branch& branch, const Result& result);
    /// Takes the monitor's solution, if another phase has found a better one.
    void catch_up();
    [[nodiscard]] bool has_solution() const { return best_.objective < infinity; }
    [[nodiscard]] const BranchSolution& best() const { return best_; }
    /// What a solution's objective must be below to count as better.
    [[nodiscard]] double cutoff() const;
    /// Ends a search at the best solution: `converged`, `ray`, or `unfinished` if the outer loop has to
    /// certify it.
    Outcome conclude();

    /// Whether a quadratic model of the objective is all there is to the problem, but for the disjunctions.
    [[nodiscard]] bool has_exact_model() const;

    /// Makes a point in the user's units the iterate, from which the outer loop can go on.
    void hand_over(ConstVectorRef x, ConstVectorRef multipliers) const;

private:
    LocalState& local_;
    Disjunctions disjunctions_;
    /// Made when first needed.
    std::optional<BranchProblem> problem_;
    std::optional<AuxiliarySolver> solver_;
    BranchSolution best_;
    Start start_;
    Vector point_;
};

}  // namespace proxlag
