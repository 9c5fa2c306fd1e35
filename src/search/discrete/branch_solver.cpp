#include "search/discrete/branch_solver.hpp"

#include "alm/phases/backtracking.hpp"
#include "support/numeric.hpp"
#include "support/text.hpp"
#include "support/work.hpp"

namespace proxlag {
namespace {

struct BranchSolverParameters {
    /// Under a small penalty the first prox would leave the branch that has been chosen.
    static constexpr double holding_penalty_factor = 100;
    /// From a branch's solution the outer loop needs one or two.
    static constexpr Index certifying_subproblems = 20;
};

}  // namespace

// After the first time only the functions can differ, so nothing is allocated.
void copy_all_but_disjunctions(const Problem& problem, Problem& auxiliary) {
    std::size_t kept = 0;
    for (const Problem::Term& term : problem.nonsmooth) {
        if (is_disjunctive(term)) continue;
        if (kept == auxiliary.nonsmooth.size()) auxiliary.nonsmooth.push_back(term);
        auxiliary.nonsmooth[kept++].function = term.function;
    }
    auxiliary.sets.clear();
    for (const Problem::SetBlock& block : problem.sets) {
        if (!is_disjunctive(block)) auxiliary.sets.push_back(block);
    }
}

void BranchSolver::restart() {
    const Problem& problem = context_.lagrangian.problem();
    disjunctions_.read(problem);
    best_.objective = infinity;
    if (!problem_) return;
    // A term may have been replaced by a discrete one, or the other way round.
    auto copy = problem_->nonsmooth.begin();
    const auto is_unchanged = [&](const Problem::Term& term) {
        return is_disjunctive(term) ||
               (copy != problem_->nonsmooth.end() && (copy++)->variables == term.variables);
    };
    if (std::ranges::all_of(problem.nonsmooth, is_unchanged) && copy == problem_->nonsmooth.end())
        return copy_all_but_disjunctions(problem, *problem_);
    reject("a nonsmooth term was replaced by one of another kind; make a new Solver");
}

bool BranchSolver::can_branch() const { return disjunctions_.size() > 0 && !context_.method.has_users_parts; }

AuxiliaryProblem& BranchSolver::restricted_to(const Branch& branch) {
    if (!problem_) {
        problem_.emplace(context_.lagrangian.evaluator.functions());
        copy_all_but_disjunctions(context_.lagrangian.problem(), *problem_);
    }
    problem_->copy_bounds();
    disjunctions_.restrict(branch, *problem_);
    return *problem_;
}

const Result& BranchSolver::solve(const Branch& branch, ConstVectorRef x, const Vector* multipliers,
                                  Effort effort, Index most_iterations) {
    restricted_to(branch);
    if (!solver_) {
        Options options = AuxiliarySolver::options_for(context_);
        if (context_.method.spares_hessian) options.inner.direction = context_.options.inner.direction;
        solver_.emplace(context_, *problem_, options);
        result_.phases.reserve(phase_count);
    }
    Options::Phases& phases = solver_->options().phases;
    phases.retry = effort == Effort::thorough && context_.options.phases.retry;
    if (multipliers != nullptr) {
        multipliers_ = *multipliers;
        for (Index i = 0; i < multipliers_.size(); ++i) {
            if (disjunctions_.variable_of_row(i) >= 0 && std::isinf(problem_->constraint_lower[i]) &&
                std::isinf(problem_->constraint_upper[i]))
                multipliers_[i] = 0;
        }
    }
    result_ = solver_->solve(x, multipliers != nullptr ? &multipliers_ : nullptr, most_iterations);
    disjunctions_.return_bound_multipliers(branch, *problem_, result_);
    return result_;
}

const Vector& BranchSolver::rows_at(ConstVectorRef x) {
    Evaluator& evaluator = context_.lagrangian.evaluator;
    point_ = x.cwiseQuotient(evaluator.units());
    context_.lagrangian.value(point_);
    return evaluator.constraints();
}

double BranchSolver::cutoff() const {
    return has_solution() ? best_.objective - context_.monitor.distinct_margin(best_.objective) : infinity;
}

bool BranchSolver::keep_if_better(const Branch& branch, const Result& result, Iterate& iterate) {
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
    hand_over(best_.x, best_.multipliers, iterate);
    best_.is_certified = context_.monitor.examine_on_branch(iterate);
    return true;
}

void BranchSolver::catch_up() {
    const Incumbent& incumbent = context_.monitor.incumbent();
    if (!context_.monitor.has_solution()) return;
    if (has_solution() && best_.is_certified && incumbent.standing().objective >= cutoff()) return;
    best_.x = incumbent.x();
    best_.multipliers = incumbent.multipliers();
    best_.objective = incumbent.standing().objective;
    best_.is_certified = true;
    best_.rows = rows_at(best_.x);
    best_.branch = disjunctions_.root();
    disjunctions_.round(best_.x, best_.rows, best_.branch);
}

Outcome BranchSolver::conclude(Iterate& iterate) {
    hand_over(best_.x, best_.multipliers, iterate);
    if (best_.is_certified) return Outcome::converged;
    if (!context_.monitor.has_solution()) return Outcome::unfinished;
    // A worse point is certified, so the driver would not go on.
    const Outcome outcome =
        run_with_backtracking(context_, BranchSolverParameters::certifying_subproblems, iterate);
    return outcome == Outcome::interrupted ? outcome : Outcome::converged;
}

bool BranchSolver::has_exact_model() const {
    Problem& problem = context_.lagrangian.evaluator.functions();
    return problem.constraint_count() == 0 && problem.has_quadratic_objective() &&
           (problem.lower.array() == -infinity && problem.upper.array() == infinity).all() &&
           std::ranges::all_of(problem.nonsmooth,
                               [](const Problem::Term& term) { return is_disjunctive(term); }) &&
           !(disjunctions_.has(Disjunction::Kind::support) &&
             disjunctions_.has(Disjunction::Kind::intervals));
}

void BranchSolver::hand_over(ConstVectorRef x, ConstVectorRef multipliers, Iterate& iterate) const {
    iterate.x = x.cwiseQuotient(context_.lagrangian.evaluator.units());
    context_.starts.enter_domain(iterate.x);
    iterate.multipliers = iterate.scaling.objective * multipliers;
    if (!all_finite(iterate.multipliers)) iterate.multipliers.setZero();
    context_.loop.restart(iterate,
                          BranchSolverParameters::holding_penalty_factor * context_.options.penalty.initial);
    context_.monitor.offer(iterate.x);
}

}  // namespace proxlag
