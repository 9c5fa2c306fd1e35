#include "alm/referee.hpp"

#include "alm/ray_search.hpp"
#include "core/numeric.hpp"

namespace proxlag {
namespace {

constexpr const char* solved_message = "the optimality conditions hold within the tolerances";
constexpr const char* nonconvexity_warning =
    "warning: the problem is not convex, so this inner method has no guarantee";
constexpr Index most_polishing_subproblems = 4;

}  // namespace

Referee::Referee(AugmentedLagrangian& lagrangian, const Options& options, const Vector& row_scales,
                 const IterationLog& log, std::function<bool(const Progress&)> callback)
    : certificate(lagrangian, options.tolerance),
      lagrangian_(lagrangian),
      options_(options),
      row_scales_(row_scales),
      log_(log),
      callback_(std::move(callback)),
      scratch_(lagrangian.problem().constraint_count()) {
    for (Result* result : {&result_, &first_verdict_}) result->message.reserve(256);
}

void Referee::restart(ConstVectorRef x, bool warm) {
    warm_ = warm;
    concluded_ = kept_point_is_measured_ = relaxed = met_nonconvexity_ = false;
    solved_in_.reset();
    has_first_verdict_ = false;
    iteration_limit_ = options_.max_iterations;
    result_.x = x;
    result_.multipliers.setZero(scratch_.size());
    result_.lower_bound_multipliers.setZero(x.size());
    result_.upper_bound_multipliers.setZero(x.size());
    result_.objective = infinity;
    result_.residuals = {};
    result_.iterations = result_.outer_iterations = 0;
    // Only so that keeping a verdict allocates nothing.
    if (first_verdict_.x.size() == 0 && scratch_.size() > 0) first_verdict_ = result_;
}

void Referee::read_point() {
    violation = certificate.violation();
    objective = lagrangian_.evaluator.objective() +
                lagrangian_.nonsmooth().unweighted_value(lagrangian_.evaluator.point());
}

void Referee::note_start() {
    read_point();
    if (improves_on_kept_point()) keep_point(result_.multipliers);
}

Progress Referee::progress(double stationarity) const {
    return {result_.iterations,
            result_.outer_iterations,
            lagrangian_.evaluator.users_point(),
            lagrangian_.problem().negated_objective ? -objective : objective,
            violation,
            stationarity,
            lagrangian_.evaluator.stopwatch.seconds()};
}

void Referee::observe(const InnerIterate& iterate, bool certify) {
    lagrangian_.value(iterate.x);
    read_point();
    result_.iterations = iterations_before_ + iterate.iteration;
    const double stationarity = iterate.residual / lagrangian_.weight();
    if (improves_on_kept_point()) keep_point(lagrangian_.first_order_multipliers());
    log_.inner(progress(stationarity), iterate.step);

    if (violation <= options_.constraint_tolerance && !relaxed) {
        // Without Newton multipliers the test costs a gradient, which is spent only near the end.
        const bool worth_testing = (lagrangian_.newton_multipliers() != nullptr &&
                                    (scratch_.size() > 0 || iterate.residual < 1e-2)) ||
                                   stationarity <= options_.tolerance / std::max(1.0, lagrangian_.weight()) ||
                                   (warm_ && result_.iterations == 0);
        if (certify && worth_testing) examine();
        if (objective * std::min(1.0, lagrangian_.weight()) <= unbounded_objective)
            conclude(Status::unbounded, "the objective fell below -1e20 at a feasible point");
    }
    if (is_looking_for_better() && is_back_at_first_solution()) stop_looking();
    if (callback_ && !callback_(progress(stationarity))) {
        conclude(Status::interrupted, "the solve was interrupted");
    }
    lagrangian_.evaluator.stopwatch.check();
}

void Referee::end_subproblem(const InnerResult& inner) {
    result_.iterations = iterations_before_ + inner.iterations;
    if (inner.met_nonconvexity && !std::exchange(met_nonconvexity_, true)) log_.note(nonconvexity_warning);
    if (solved_in_ && (inner.status != InnerStatus::converged ||
                       result_.outer_iterations >= *solved_in_ + most_polishing_subproblems)) {
        conclude(Status::solved, solved_message);
    }
}

Residuals Referee::judge(const Residuals& residuals) {
    read_point();
    examined_ = residuals;
    const bool solved = examined_.violation <= options_.constraint_tolerance &&
                        worst_optimality(examined_) <= options_.tolerance;
    if (concluded_) return examined_;
    if (solved || improves_on_kept_point()) keep_examined_point();
    if (!solved) return examined_;
    if (!solved_in_) solved_in_ = result_.outer_iterations;
    if ((warm_ && result_.iterations == 0) || (certificate.scaled_error() <= options_.tolerance &&
                                               scaled_violation() <= options_.constraint_tolerance)) {
        conclude(Status::solved, solved_message);
    }
    return examined_;
}

double Referee::scaled_violation() const {
    return max_norm(certificate.row_violations().cwiseProduct(row_scales_));
}

bool Referee::improves_on_kept_point() const {
    if (concluded_ || solved_in_ || relaxed || !std::isfinite(objective)) return false;
    const double kept_violation = result_.residuals.violation;
    if (std::max(violation, kept_violation) > options_.constraint_tolerance)
        return violation <= kept_violation;
    // An objective that is lower only thanks to a larger violation is no better.
    const double allowance = lagrangian_.first_order_multipliers().lpNorm<1>() / lagrangian_.weight() *
                             (kept_violation - violation);
    return objective <= result_.objective + std::max(0.0, allowance);
}

void Referee::keep_point(ConstVectorRef multipliers) {
    result_.x = lagrangian_.evaluator.users_point();
    result_.multipliers = multipliers / lagrangian_.weight();
    result_.objective = objective;
    result_.residuals = {.violation = violation};
    if (!std::exchange(kept_point_is_measured_, false)) return;
    result_.lower_bound_multipliers.setZero();
    result_.upper_bound_multipliers.setZero();
}

void Referee::keep_examined_point() {
    keep_point(certificate.multipliers());
    result_.residuals = examined_;
    kept_point_is_measured_ = true;
    if (examined_.stationarity == infinity) return;
    Vector& forces = result_.upper_bound_multipliers;
    lagrangian_.nonsmooth().bound_multipliers(lagrangian_.evaluator.point(),
                                              certificate.lagrangian_gradient(), forces);
    forces.array() /= lagrangian_.evaluator.units().array();
    result_.lower_bound_multipliers = (-forces).cwiseMax(0) / lagrangian_.weight();
    forces = forces.cwiseMax(0) / lagrangian_.weight();
}

void Referee::conclude(Status status, const char* message) {
    if (std::exchange(concluded_, true)) return;
    result_.status = solved_in_ ? Status::solved : status;
    result_.message = solved_in_ ? solved_message : message;
}

bool Referee::reopen() {
    const bool failed = result_.status == Status::stalled || result_.status == Status::infeasible;
    if (!failed || iterations_left() <= 0 || result_.outer_iterations >= options_.max_outer_iterations)
        return false;
    has_first_verdict_ = result_.status == Status::infeasible;
    if (has_first_verdict_) first_verdict_ = result_;
    concluded_ = false;
    return true;
}

void Referee::look_for_better(Index iterations) {
    first_verdict_ = result_;
    has_first_verdict_ = true;
    iteration_limit_ = std::min(iteration_limit_, result_.iterations + iterations);
    concluded_ = false;
    solved_in_.reset();
}

bool Referee::is_back_at_first_solution() const {
    const auto solution = first_verdict_.x.array();
    return ((lagrangian_.evaluator.users_point().array() - solution).abs() <= 0.01 * (1 + solution.abs()))
        .all();
}

bool Referee::first_verdict_stands() const {
    if (!has_first_verdict_) return false;
    if (is_looking_for_better()) {
        const double margin = 10 * options_.tolerance * std::max(1.0, std::abs(first_verdict_.objective));
        return result_.status != Status::solved || result_.objective > first_verdict_.objective - margin;
    }
    const bool was_cut_short = result_.status == Status::interrupted || result_.status == Status::time_limit;
    return !has_seen_feasible_point() && result_.status != Status::infeasible && !was_cut_short;
}

Result& Referee::finish() {
    Evaluator& evaluator = lagrangian_.evaluator;
    if (first_verdict_stands()) {
        first_verdict_.iterations = result_.iterations;
        first_verdict_.outer_iterations = result_.outer_iterations;
        result_ = first_verdict_;
        kept_point_is_measured_ = true;
    }
    if (!kept_point_is_measured_ && result_.status != Status::time_limit && result_.objective < infinity) {
        evaluator.stopwatch.lift_limit();
        result_.x.array() /= evaluator.units().array();
        lagrangian_.value(result_.x);
        read_point();
        scratch_ = result_.multipliers * lagrangian_.weight();
        examined_ = certificate.measure(scratch_);
        keep_examined_point();
    }
    if (lagrangian_.problem().negated_objective) result_.objective = 0 - result_.objective;
    if (met_nonconvexity_) result_.message.append("; ").append(nonconvexity_warning);
    result_.evaluations = evaluator.counts;
    result_.seconds = evaluator.stopwatch.seconds();
    return result_;
}

}  // namespace proxlag
