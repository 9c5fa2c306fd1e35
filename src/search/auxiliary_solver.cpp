#include "search/auxiliary_solver.hpp"

#include "search/search.hpp"

namespace proxlag {
namespace {

/// Under a cold start's penalty the objective would lead far from a point that is nearly feasible.
constexpr double holding_penalty_factor = 30;

}  // namespace

Options AuxiliarySolver::options_for(const LocalState& local) {
    Options options = local.method.given;
    options.penalty.second_path = false;
    Options::Phases& phases = options.phases;
    phases.relaxation = phases.continuation = phases.local_search = phases.tree_search = false;
    return options;
}

AuxiliarySolver::AuxiliarySolver(LocalState& local, Problem& problem, const Options& options)
    : local_(local),
      search_(std::make_unique<Search>(problem, options, local.method.given_parts, local.budget,
                                       local.journal, Factoring::at_once)),
      cold_penalty_(search_->local.options.penalty.initial) {}

AuxiliarySolver::~AuxiliarySolver() = default;

Options& AuxiliarySolver::options() { return search_->local.options; }

const Result& AuxiliarySolver::solve(ConstVectorRef x, const Vector* multipliers, Index most_iterations) {
    start_.set(search_->local.lagrangian.problem(), x, multipliers);
    return solve(start_, most_iterations);
}

const Result& AuxiliarySolver::solve(const Start& start, Index most_iterations) {
    Budget& budget = local_.budget;
    budget.check();
    const Restorer is_auxiliary(local_.journal.is_auxiliary, true);
    const Restorer limits(budget.limits);
    budget.narrow(most_iterations);
    budget.limits.subproblems_left = options().max_outer_iterations;
    const Method& method = search_->local.method;
    const bool holds_point = start.is_warm && method.kkt && method.given.penalty.initial == 0;
    options().penalty.initial = (holds_point ? holding_penalty_factor : 1) * cold_penalty_;
    // The problem's functions may keep work from one call to the next, and are about to be elsewhere.
    local_.lagrangian.evaluator.forget_point();
    result_ = &search_->local.monitor.finish(search_->run(start));
    return *result_;
}

void AuxiliarySolver::copy_iterate(Vector& x, Vector& multipliers) const {
    const Iterate& iterate = search_->local.iterate;
    x = iterate.x.cwiseProduct(search_->local.lagrangian.evaluator.units());
    multipliers = iterate.multipliers / iterate.scaling.objective;
    if (result_->status != Status::solved) return;
    x = result_->x;
    multipliers = result_->multipliers;
}

const Vector& AuxiliarySolver::rows_at_result() {
    Evaluator& evaluator = search_->local.lagrangian.evaluator;
    point_ = result_->x.cwiseQuotient(evaluator.units());
    if (evaluator.constraints().size() > 0) evaluator.move_to(point_);
    return evaluator.constraints();
}

}  // namespace proxlag
