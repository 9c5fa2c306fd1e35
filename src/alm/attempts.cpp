// How the outer loop is started, and started again in other units if it fails.
#include "alm/outer_loop.hpp"
#include "core/numeric.hpp"

namespace proxlag {
namespace {

/// Whether the equations alone determine the variables, so that a penalty has nothing to be traded against.
bool is_square(const Problem& problem) {
    return (problem.constraint_lower.array() == problem.constraint_upper.array()).count() >=
           (problem.lower.array() < problem.upper.array()).count();
}

}  // namespace

const Result& OuterLoop::solve(ConstVectorRef x, const VectorView* multipliers, Turn turn) {
    // The arguments may be the last result, which is about to be reset.
    users_start_ = x;
    warm_ = multipliers != nullptr;
    multipliers_.setZero();
    if (warm_) multipliers_ = *multipliers;
    lagrangian_.restart(turn.seconds);
    referee_.restart(users_start_, warm_);
    needs_convexity_ = lagrangian_.met_nonconvexity = false;
    starts_.seed(options_.seed, turn.draw);
    draw_start(turn.draw);
    log_.mute(turn.draw > 0);
    log_.begin(lagrangian_.problem(), method_);
    try {
        if (find_defined_start()) make_attempts();
    } catch (const OutOfTime&) {
        referee_.conclude(Status::time_limit, "the time limit was reached");
    }
    return referee_.finish();
}

// Random supports are mostly poor, so where there are discrete terms every other start is a random
// rounding of the relaxed problem's solution.
void OuterLoop::draw_start(Index draw) {
    NonsmoothSum& g = lagrangian_.nonsmooth();
    rounds_at_random_ = false;
    if (draw == 0) return;
    starts_.scatter(users_start_);
    rounds_at_random_ = draw % 2 == 1 && g.relax_discrete_terms(users_start_);
    g.end_relaxation();
    if (!rounds_at_random_) starts_.enter_domain(users_start_);
}

void OuterLoop::make_attempts() {
    const bool equilibrates =
        options_.scaling && !warm_ && equilibration_.is_needed(lagrangian_.evaluator, scaling_.rows);
    if (equilibrates) equilibrate();
    const bool is_bold = bold_penalty_ > 0 && (warm_ || lagrangian_.evaluator.has_linear_constraints() ||
                                               is_square(lagrangian_.problem()));
    begin_attempt(options_.penalty.initial);
    if (warm_) referee_.examine(multipliers_);
    if (is_bold && multipliers_.size() > 0 && !referee_.has_concluded()) try_boldly();
    constexpr Index patience = 200;
    iterate(options_.scaling ? patience : -1);
    if (options_.scaling && referee_.reopen()) {
        try_other_units(equilibrates);
    } else if (options_.penalty.second_path && bold_penalty_ > 0 && !warm_) {
        try_second_path();
    }
}

void OuterLoop::try_other_units(bool is_equilibrated) {
    log_.note("trying again from the start, with the variables in other units");
    warm_ = false;
    multipliers_.setZero();
    lagrangian_.set_units(Vector::Ones(x_.size()));
    if (!find_defined_start()) return;
    if (!is_equilibrated) equilibrate();
    // A larger penalty keeps the objective from leading to the same place.
    begin_attempt(100 * options_.penalty.initial);
    iterate();
}

// Under a small penalty the objective leads and the constraints follow, at times to a lower minimum. That is
// too rare to be worth more than a few milliseconds, so callbacks, which may take any time, are spared it.
void OuterLoop::try_second_path() {
    constexpr double small_penalty = 1;
    constexpr Index work_allowance = 20000;
    const Result& first = referee_.result();
    const bool may_be_nonconvex =
        lagrangian_.met_nonconvexity || !lagrangian_.evaluator.has_linear_constraints();
    const bool constraints_bind = max_norm(first.multipliers) > options_.tolerance;
    if (first.status != Status::solved || !may_be_nonconvex || !constraints_bind) return;
    const std::optional<Index> iteration_size = lagrangian_.evaluator.iteration_size();
    const Index affordable = iteration_size ? work_allowance / *iteration_size : 0;
    if (affordable <= 2 * first.iterations) return;

    log_.note("solved; looking for a lower minimum along a second path");
    referee_.look_for_better(std::min(affordable, 3 * first.iterations + 30));
    multipliers_.setZero();
    if (find_defined_start()) {
        begin_attempt(small_penalty);
        iterate();
    }
    if (referee_.first_verdict_stands()) log_.note("none was found, so the first solution stands");
}

// Under a large penalty Newton's method is sequential quadratic programming: much the fastest near a solution
// or under linear constraints, but apt to crawl along curved ones. So it gets one short subproblem.
void OuterLoop::try_boldly() {
    constexpr Index most_iterations = 30;
    // With good multipliers a still larger one is safe, and spares a second subproblem.
    reset_sequence((warm_ ? 100 : 1) * bold_penalty_);
    request_.tolerance = final_tolerance();
    request_.near_solution = true;
    needs_convexity_ = !warm_ && !is_square(lagrangian_.problem());
    const InnerResult inner = solve_subproblem(most_iterations);
    needs_convexity_ = false;
    if (inner.status == InnerStatus::converged || referee_.has_concluded()) return digest(inner);
    log_.note("a large penalty gave no quick solution; going back to a small one");
    x_ = first_start_;
    rays_.restart(x_);
    reset_sequence(options_.penalty.initial);
}

bool OuterLoop::find_defined_start() {
    restoring_ = false;
    scaling_.reset();
    x_ = users_start_.cwiseQuotient(lagrangian_.evaluator.units());
    if (!warm_) starts_.move_inside(x_);
    rays_.restart(x_);
    if (!warm_ && lagrangian_.nonsmooth().relax_discrete_terms(x_)) solve_relaxation();
    starts_.enter_domain(x_);
    const bool has_value = std::isfinite(lagrangian_.value(x_));
    referee_.note_start();
    // The scaling needs the Jacobian, and the gradient is then cheaper from that.
    if (has_value && options_.scaling && lagrangian_.evaluator.has_jacobian())
        lagrangian_.evaluator.jacobian();
    if (!starts_.is_defined(x_) && !starts_.recover(x_)) {
        const std::string message =
            starts_.describe_undefined(x_) + " at the start and at all points tried near it";
        referee_.conclude(Status::evaluation_error, message.c_str());
        return false;
    }
    if (options_.scaling)
        scaling_.measure(lagrangian_.evaluator,
                         warm_ ? Scaling::Place::warm_start : Scaling::Place::cold_start);
    return true;
}

// Twice, because the first start was moved inside its bounds by distances in the wrong units.
void OuterLoop::equilibrate() {
    for (int round = 0; round < 2 && !referee_.has_concluded(); ++round) {
        subproblem_start_ =
            equilibration_.unit_factors(lagrangian_).cwiseProduct(lagrangian_.evaluator.units());
        lagrangian_.set_units(subproblem_start_);
        find_defined_start();
    }
}

void OuterLoop::begin_attempt(double penalty) {
    restorations_ = 0;
    first_start_ = x_;
    rays_.restart(x_);
    multipliers_ *= scaling_.objective;
    reset_sequence(penalty);
}

// The stepsize is often too short to change a support or a discrete value, so the first one would be the
// last. A start that chooses none is therefore replaced by the relaxed problem's solution.
void OuterLoop::solve_relaxation() {
    const int subproblems = multipliers_.size() > 0 ? 4 : 1;
    log_.note("solving without the discrete terms, to choose a start");
    referee_.relaxed = true;
    starts_.enter_domain(x_);
    if (starts_.is_defined(x_) && options_.scaling) scaling_.measure(lagrangian_.evaluator);
    reset_sequence(options_.penalty.initial);
    for (int k = 0; k < subproblems && !referee_.has_concluded(); ++k) {
        const InnerResult inner = solve_subproblem(options_.inner.max_iterations);
        if (ran_away_ || inner.status == InnerStatus::undefined) {
            go_back_with_larger_penalty();
            continue;
        }
        const OuterState state = measure_progress(inner);
        multipliers_ = lagrangian_.first_order_multipliers();
        parts_.penalty_policy->update(state, penalties_);
        level_within_sets(lagrangian_.problem(), penalties_);
        request_.tolerance = parts_.tolerance_policy->next(state, largest_penalty());
    }
    if (rounds_at_random_) starts_.jitter(x_);
    lagrangian_.nonsmooth().end_relaxation();
    referee_.relaxed = false;
    multipliers_.setZero();
}

}  // namespace proxlag
