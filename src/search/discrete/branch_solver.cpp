#include "search/discrete/branch_solver.hpp"

#include "support/numeric.hpp"

namespace proxlag {
namespace {

struct BranchSolverParameters {
    /// Under a small penalty the first prox would leave the branch that has been chosen.
    static constexpr double holding_penalty_factor = 100;
    /// From a branch's solution the outer loop needs one or two.
    static constexpr Index certifying_subproblems = 20;
};

}  // namespace

void BranchSolver::restart() {
    disjunctions_.read(local_.lagrangian.evaluator.functions());
    best_.objective = infinity;
    if (problem_) problem_->synchronise();
}

BranchProblem& BranchSolver::restricted_to(const Branch& branch) {
    if (!problem_) problem_.emplace(local_.lagrangian.evaluator.functions(), disjunctions_);
    problem_->restrict_to(branch);
    return *problem_;
}

const Result& BranchSolver::solve(const Branch& branch, ConstVectorRef x, const Vector* multipliers,
                                  Effort effort, Index most_iterations) {
    restricted_to(branch);
    if (!solver_) {
        Options options = AuxiliarySolver::options_for(local_);
        if (local_.method.spares_hessian) options.inner.direction = local_.options.inner.direction;
        solver_.emplace(local_, *problem_, options);
    }
    Options::Phases& phases = solver_->options().phases;
    phases.retry = effort == Effort::thorough && local_.options.phases.retry;
    start_.set(*problem_, x, multipliers);
    return problem_->restore(solver_->solve(problem_->lift(start_), most_iterations));
}

const Vector& BranchSolver::rows_at(ConstVectorRef x) {
    Evaluator& evaluator = local_.lagrangian.evaluator;
    point_ = x.cwiseQuotient(evaluator.units());
    local_.lagrangian.value(point_);
    return evaluator.constraints();
}

double BranchSolver::cutoff() const {
    return has_solution() ? best_.objective - local_.monitor.distinct_margin(best_.objective) : infinity;
}

bool BranchSolver::keep_if_better(const Branch& branch, const Result& result) {
    if (result.status == Status::unbounded) {
        hand_over(result.x, result.multipliers);
        if (local_.monitor.offer_as_unbounded(local_.iterate.x, result.ray)) best_.objective = -infinity;
    }
    if (result.status != Status::solved) return false;
    // A support that is switched on, and has come out as zero, costs nothing.
    double objective = result.objective;
    for (Index d = 0; d < disjunctions_.size(); ++d) {
        const Disjunction& disjunction = disjunctions_[d];
        if (disjunction.cost > 0 && disjunction.distance(0, result.x, result.x) > 0)
            objective += disjunction.cost;
    }
    if (!(objective < cutoff())) return false;
    best_.branch = branch;
    best_.x = result.x;
    best_.rows = rows_at_result();
    best_.multipliers = result.multipliers;
    best_.objective = objective;
    hand_over(best_.x, best_.multipliers);
    best_.is_certified = local_.monitor.examine_on_branch(local_.iterate);
    return true;
}

void BranchSolver::catch_up() {
    const Incumbent& incumbent = local_.monitor.incumbent();
    if (!local_.monitor.has_solution()) return;
    if (has_solution() && best_.is_certified && incumbent.standing().objective >= cutoff()) return;
    best_.x = incumbent.x();
    best_.multipliers = incumbent.multipliers();
    best_.objective = incumbent.standing().objective;
    best_.is_certified = true;
    best_.rows = rows_at(best_.x);
    best_.branch = disjunctions_.root();
    disjunctions_.round(best_.x, best_.rows, best_.branch);
}

Outcome BranchSolver::conclude() {
    if (local_.monitor.is_unbounded()) return Outcome::ray;
    hand_over(best_.x, best_.multipliers);
    if (best_.is_certified) return Outcome::converged;
    if (!local_.monitor.has_solution()) return Outcome::unfinished;
    // A worse point is certified, so the local solver would not go on.
    local_.loop.run_with_backtracking(BranchSolverParameters::certifying_subproblems, local_.iterate);
    return Outcome::converged;
}

bool BranchSolver::has_exact_model() const {
    Problem& problem = local_.lagrangian.evaluator.functions();
    return problem.constraint_count() == 0 && problem.has_quadratic_objective() &&
           (problem.lower.array() == -infinity && problem.upper.array() == infinity).all() &&
           std::ranges::all_of(problem.nonsmooth,
                               [](const Problem::Term& term) { return is_disjunctive(term); }) &&
           !(disjunctions_.has(Disjunction::Kind::support) &&
             disjunctions_.has(Disjunction::Kind::intervals));
}

void BranchSolver::hand_over(ConstVectorRef x, ConstVectorRef multipliers) const {
    local_.iterate.x = x.cwiseQuotient(local_.lagrangian.evaluator.units());
    local_.starts.enter_domain(local_.iterate.x);
    local_.iterate.multipliers = local_.iterate.scaling.objective * multipliers;
    if (!all_finite(local_.iterate.multipliers)) local_.iterate.multipliers.setZero();
    local_.loop.restart(local_.iterate,
                        BranchSolverParameters::holding_penalty_factor * local_.options.penalty.initial);
    local_.monitor.offer(local_.iterate.x);
}

}  // namespace proxlag
