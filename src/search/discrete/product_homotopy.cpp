#include "search/discrete/product_homotopy.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct ProductHomotopy::Parameters {
    /// t is the square of a distance, so the last is far below any tolerance on that.
    static constexpr double bound_factor = 0.1, last_bound = 5e-14;
    /// Below this t, the products have the penalty 1 / t, and keep this multiple of it as their bound.
    static constexpr double penalty_bound = 5e-2, slack_under_penalty = 100;
    /// A penalty that leaves more of the largest product than this has met a local minimum of the products.
    static constexpr double stuck_fraction = 0.9;
    /// Products and a violation below these leave little doubt of the branch.
    static constexpr double small_product = 2e-6, small_penalised_product = 1e-9, small_violation = 1e-4;
    /// The relaxations only lead the way, though not well if they are violated by more than t.
    static constexpr double quick_tolerance = 1e-3, plain_tolerance = 1e-6;
    static constexpr Index newton_steps = 1000;
    /// After so many relaxations in a row that are unsolved or stuck, a tighter one will be no better.
    static constexpr int most_failures = 4;
};

ProductHomotopy::ProductHomotopy(LocalState& local, Problem& hull, const Disjunctions& disjunctions)
    : local_(local), problem_(ProductRelaxation::of(hull, disjunctions)) {}

void ProductHomotopy::start(ConstVectorRef x, ConstVectorRef c, Variant variant, double first_bound) {
    problem_->synchronise(x, c);
    x_ = problem_->start;
    multipliers_.setZero(problem_->constraint_count());
    variant_ = variant;
    level_ = {first_bound};
    largest_product_ = infinity;
    failures_ = 0;
    is_warm_ = is_finishing_ = false;
    const bool tries_barrier = local_.method.allows_barrier && variant == Variant::quick;
    if (tries_barrier && !path_) path_.emplace(local_, *problem_);
    is_interior_ = tries_barrier && path_->start(level_.bound);
}

double ProductHomotopy::solve_by_users_method() {
    if (!solver_) {
        Options options = AuxiliarySolver::options_for(local_);
        Options::Phases& phases = options.phases;
        phases.barrier = phases.sqp = Choice::off;
        phases.restoration = phases.refinement = phases.retry = phases.perturbation = false;
        solver_.emplace(local_, *problem_, options);
    }
    const bool is_quick = variant_ == Variant::quick;
    solver_->options().tolerance = solver_->options().constraint_tolerance =
        is_quick && !is_finishing_ ? Parameters::quick_tolerance : Parameters::plain_tolerance;
    if (is_quick && level_.bound < Parameters::penalty_bound) {
        if (level_.penalty == 0) level_.bound_under_penalty = Parameters::slack_under_penalty * level_.bound;
        level_.penalty = 1 / level_.bound;
    }
    problem_->set_level(level_);
    const Result& result = solver_->solve(x_, is_warm_ ? &multipliers_ : nullptr,
                                          newton_steps_worth(local_, Parameters::newton_steps));
    if (result.status == Status::evaluation_error) failures_ = Parameters::most_failures;
    if (result.status == Status::unbounded || result.status == Status::evaluation_error) return infinity;
    solver_->copy_iterate(x_, multipliers_);
    is_warm_ = true;
    const bool is_stuck = problem_->largest_product(x_) >
                          std::max(Parameters::stuck_fraction * largest_product_, 2 * level_.bound);
    failures_ = result.status == Status::solved && !is_stuck ? 0 : failures_ + 1;
    return result.residuals.violation;
}

ProductHomotopy::Step ProductHomotopy::step(VectorRef x, VectorRef multipliers, VectorRef c) {
    if (level_.bound < Parameters::last_bound || failures_ >= Parameters::most_failures ||
        !local_.budget.allows_iteration())
        return Step::ended;
    is_interior_ = is_interior_ && path_->solve(level_.bound, x_, multipliers_);
    is_warm_ = is_warm_ || is_interior_;
    const double violation = is_interior_ ? 0 : solve_by_users_method();
    if (!all_finite(x_) || !all_finite(multipliers_)) return Step::ended;
    x = x_.head(x.size());
    multipliers = multipliers_.head(multipliers.size());
    problem_->copy_rows(x_, c);
    largest_product_ = problem_->largest_product(x_);
    if (const IterationLog* log = local_.journal.log())
        log->relaxation(level_.bound, largest_product_, local_.budget.spent.iterations);
    level_.bound *= Parameters::bound_factor;
    const double small = level_.penalty > 0 ? Parameters::small_penalised_product : Parameters::small_product;
    if (largest_product_ >= small) return Step::on_the_way;
    // Under a loose tolerance the products may vanish on a branch that is not quite feasible.
    if (!is_interior_ && variant_ == Variant::quick && !std::exchange(is_finishing_, true) &&
        violation > Parameters::plain_tolerance) {
        level_.bound /= Parameters::bound_factor;
        return Step::on_the_way;
    }
    return violation < Parameters::small_violation ? Step::near_a_branch : Step::on_the_way;
}

}  // namespace proxlag
