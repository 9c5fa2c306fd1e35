#include "alm/termination/monitor.hpp"

#include "alm/termination/ray_search.hpp"
#include "core/numeric.hpp"
#include "core/text.hpp"
#include "core/work.hpp"

namespace proxlag {

struct TerminationMonitor::Parameters {
    /// Newton multipliers this far within the tolerance spare a second measurement with first-order ones.
    static constexpr double good_enough_fraction = 0.01;
    /// With no rows and a larger inner residual, a Newton iterate is not worth certifying.
    static constexpr double nearly_stationary = 1e-2;
    /// A second solution must be lower by this many tolerances, or it is the same one again.
    static constexpr double distinct_solution = 10;
    /// A message names this many rows at most, and none that is this much below the worst.
    static constexpr Index most_named_rows = 3;
    static constexpr double least_named_fraction = 1e-3;
    /// Long enough for every fixed message, so that a repeated solve allocates nothing.
    static constexpr std::size_t message_capacity = 256;
};

namespace {

constexpr const char* nonconvexity_warning =
    "warning: the problem is not convex, so this inner method has no guarantee";

std::string name_worst_rows(const Problem& problem, Vector violations, Index most, double least_fraction) {
    violations = violations.cwiseAbs();
    const double worth_naming = least_fraction * max_norm(violations);
    std::vector<std::string> names;
    for (Index i = 0; count(names) < most && violations.maxCoeff(&i) > worth_naming; violations[i] = 0)
        names.push_back(concat(problem.constraint_name(i), " by ", rounded_text(violations[i])));
    return join(names);
}

}  // namespace

TerminationMonitor::TerminationMonitor(AugmentedLagrangian& lagrangian, const Options& options,
                                       const IterationLog& log, std::function<bool(const Progress&)> callback)
    : lagrangian_(lagrangian),
      options_(options),
      log_(log),
      callback_(std::move(callback)),
      certificate_(lagrangian, options.tolerance),
      incumbent_(lagrangian, certificate_),
      no_multipliers_(Vector::Zero(lagrangian.problem().constraint_count())) {
    result_.message.reserve(Parameters::message_capacity);
    result_.phases.reserve(phase_count);
}

void TerminationMonitor::restart(ConstVectorRef users_start, bool warm) {
    incumbent_.restart(users_start);
    goal_ = Goal::optimum;
    is_warm_ = warm;
    method_needs_convexity_ = false;
    solved_in_.reset();
    iteration_limit_ = options_.max_iterations;
    result_.iterations = result_.outer_iterations = 0;
    result_.phases.clear();
    booked_ = {};
}

void TerminationMonitor::enter(Phase phase) {
    book_work();
    booked_.phase = phase;
    booked_.runs = 1;
    solved_in_.reset();
}

void TerminationMonitor::book_work() {
    const Evaluator& evaluator = lagrangian_.evaluator;
    result_.evaluations = evaluator.counts;
    result_.seconds = evaluator.stopwatch.seconds();
    const PhaseWork totals{.iterations = result_.iterations,
                           .outer_iterations = result_.outer_iterations,
                           .evaluations = result_.evaluations,
                           .seconds = result_.seconds};
    if (booked_.runs == 0) return;
    add_work(result_.phases, work_since(booked_, totals));
    booked_ = totals;
}

Index TerminationMonitor::runs_of(Phase phase) const {
    const auto booked = std::ranges::find(result_.phases, phase, &PhaseWork::phase);
    return (booked == result_.phases.end() ? 0 : booked->runs) + (booked_.phase == phase ? booked_.runs : 0);
}

bool TerminationMonitor::allows_subproblem() const {
    return result_.iterations < iteration_limit_ && result_.outer_iterations < options_.max_outer_iterations;
}

void TerminationMonitor::allow_only(Index iterations) {
    iteration_limit_ = std::min(iteration_limit_, result_.iterations + iterations);
}

InnerResult TerminationMonitor::solve_within_limits(InnerSolver& solver, VectorRef x, InnerRequest request,
                                                    InnerObserver& observer) {
    request.max_iterations = std::min(
        {request.max_iterations, options_.inner.max_iterations, iteration_limit_ - result_.iterations});
    iterations_before_subproblem_ = result_.iterations;
    lagrangian_.observer = &observer;
    const InnerResult inner = solver.solve(lagrangian_, x, request);
    result_.iterations = iterations_before_subproblem_ + inner.iterations;
    if (inner.met_nonconvexity && !std::exchange(method_needs_convexity_, true))
        log_.note(nonconvexity_warning);
    return inner;
}

PointValues TerminationMonitor::evaluate(ConstVectorRef x) {
    const double violation = lagrangian_.violation(x);
    return {lagrangian_.evaluator.objective() + lagrangian_.nonsmooth().unweighted_value(x), violation};
}

Standing TerminationMonitor::standing_of(const PointValues& values) const {
    const bool is_feasible = values.violation <= options_.constraint_tolerance;
    return {is_feasible ? Grade::feasible : Grade::infeasible, values.objective, values.violation};
}

bool TerminationMonitor::improves(const Standing& standing) const {
    if (goal_ == Goal::relaxation || !std::isfinite(standing.objective)) return false;
    const Standing& kept = incumbent_.standing();
    double margin = 0;
    if (standing.grade == Grade::solved) {
        margin = Parameters::distinct_solution * options_.tolerance * std::max(1.0, std::abs(kept.objective));
    } else if (kept.grade == Grade::feasible && standing.violation < kept.violation && seeks_optimum()) {
        // An objective that is lower only thanks to a larger violation is no better.
        margin = lagrangian_.first_order_multipliers().lpNorm<1>() / lagrangian_.weight() *
                 (standing.violation - kept.violation);
    }
    return is_at_least_as_good(standing, kept, margin);
}

void TerminationMonitor::offer(ConstVectorRef x) {
    const Standing standing = standing_of(evaluate(x));
    if (improves(standing)) incumbent_.keep(x, no_multipliers_, standing);
}

std::optional<Outcome> TerminationMonitor::observe(const InnerIterate& inner, const Scaling& scaling) {
    result_.iterations = iterations_before_subproblem_ + inner.iteration;
    const PointValues values = evaluate(inner.x);
    const Standing standing = standing_of(values);
    if (improves(standing))
        incumbent_.keep(inner.x, seeks_optimum() ? lagrangian_.first_order_multipliers() : no_multipliers_,
                        standing);
    const double stationarity = inner.residual / lagrangian_.weight();
    log_.inner(progress(inner.x, values, stationarity), inner.step);

    std::optional<Outcome> outcome;
    if (standing.grade == Grade::feasible && seeks_optimum()) {
        if (may_be_solution(inner)) {
            residuals_ =
                certificate_.measure_best(inner.x, Parameters::good_enough_fraction * options_.tolerance);
            outcome = judge(inner.x, scaling);
        }
        if (!outcome && counts_as_unbounded(values.objective, lagrangian_.weight())) outcome = Outcome::ray;
    }
    if (callback_ && !callback_(progress(inner.x, values, stationarity))) return Outcome::interrupted;
    lagrangian_.evaluator.stopwatch.check();
    return outcome;
}

// Without Newton multipliers the certificate costs a gradient, which is spent only near the end.
bool TerminationMonitor::may_be_solution(const InnerIterate& inner) const {
    const bool has_newton_multipliers = lagrangian_.newton_multipliers() != nullptr;
    return (has_newton_multipliers &&
            (no_multipliers_.size() > 0 || inner.residual < Parameters::nearly_stationary)) ||
           inner.residual <= options_.tolerance * std::min(1.0, lagrangian_.weight()) ||
           (is_warm_ && result_.iterations == 0);
}

std::optional<Outcome> TerminationMonitor::examine(const Iterate& iterate) {
    residuals_ = certificate_.measure_best(iterate.x, Parameters::good_enough_fraction * options_.tolerance);
    if (const std::optional<Outcome> outcome = judge(iterate.x, iterate.scaling)) return outcome;
    if (solved_in_ &&
        (iterate.inner.status != InnerStatus::converged || result_.outer_iterations >= *solved_in_ + 4))
        return Outcome::converged;
    return std::nullopt;
}

std::optional<Outcome> TerminationMonitor::examine_as_given(const Iterate& iterate) {
    residuals_ = certificate_.measure(iterate.x, iterate.multipliers);
    return judge(iterate.x, iterate.scaling);
}

std::optional<Outcome> TerminationMonitor::judge(ConstVectorRef x, const Scaling& scaling) {
    Standing standing = standing_of(evaluate(x));
    const bool meets_tolerances = error() <= 1;
    if (meets_tolerances) standing.grade = Grade::solved;
    if (improves(standing) ||
        (meets_tolerances && solved_in_ && seeks_optimum() && runs_of(Phase::second_path) == 0))
        incumbent_.keep_certified(x, residuals_, standing);
    if (!meets_tolerances) return std::nullopt;
    if (!solved_in_) solved_in_ = result_.outer_iterations;
    if ((is_warm_ && result_.iterations == 0) ||
        (certificate_.scaled_error() <= options_.tolerance &&
         max_norm(lagrangian_.row_violations(x).cwiseProduct(scaling.rows)) <= options_.constraint_tolerance))
        return Outcome::converged;
    return std::nullopt;
}

void TerminationMonitor::offer_as_infeasible(const Iterate& iterate) {
    Standing standing = standing_of(evaluate(iterate.x));
    standing.grade = Grade::locally_infeasible;
    if (!improves(standing)) return;
    residuals_ = certificate_.measure_best(iterate.x, 0);
    incumbent_.keep_certified(iterate.x, residuals_, standing);
}

double TerminationMonitor::error() const {
    return std::max(residuals_.violation / options_.constraint_tolerance,
                    worst_optimality(residuals_) / options_.tolerance);
}

bool TerminationMonitor::lacks_only_stationarity() const {
    return !solved_in_ && residuals_.violation <= options_.constraint_tolerance &&
           std::max(residuals_.complementarity, residuals_.objective_error) <= options_.tolerance;
}

Progress TerminationMonitor::progress(ConstVectorRef x, const PointValues& values,
                                      double stationarity) const {
    Evaluator& evaluator = lagrangian_.evaluator;
    lagrangian_.value(x);
    return {result_.iterations,
            result_.outer_iterations,
            evaluator.users_point(),
            lagrangian_.problem().negated_objective ? -values.objective : values.objective,
            values.violation,
            stationarity,
            evaluator.stopwatch.seconds()};
}

void TerminationMonitor::decide_status(Outcome last) {
    const auto conclude = [this](Status status, std::string_view message) {
        result_.status = status;
        result_.message = message;
    };
    const Grade grade = incumbent_.standing().grade;
    if (grade == Grade::solved)
        return conclude(Status::solved, "the optimality conditions hold within the tolerances");
    if (last == Outcome::interrupted) return conclude(Status::interrupted, "the solve was interrupted");
    if (last == Outcome::time_limit) return conclude(Status::time_limit, "the time limit was reached");
    if (last == Outcome::ray && incumbent_.is_feasible())
        return conclude(Status::unbounded, "the objective falls without end along a feasible direction");
    if (grade == Grade::locally_infeasible) {
        return conclude(Status::infeasible,
                        "no feasible point was found, and the violation has a local minimum here: " +
                            name_worst_rows(lagrangian_.problem(), incumbent_.row_violations(),
                                            Parameters::most_named_rows, Parameters::least_named_fraction));
    }
    if (last == Outcome::iteration_limit)
        return conclude(Status::iteration_limit, "the iteration limit was reached");
    if (last == Outcome::undefined)
        return conclude(Status::evaluation_error, cause_ + " at the start and at all points tried near it");
    conclude(Status::stalled, incumbent_.is_feasible()
                                  ? "no step makes progress, though the tolerances are not met"
                                  : "the violation stopped falling, with no proof that it must");
}

const Result& TerminationMonitor::finish(Outcome last) {
    decide_status(last);
    if (method_needs_convexity_) result_.message.append("; ").append(nonconvexity_warning);
    if (last != Outcome::time_limit) {
        lagrangian_.evaluator.stopwatch.lift_limit();
        incumbent_.certify();
    }
    incumbent_.copy_to(result_);
    if (lagrangian_.problem().negated_objective) result_.objective = 0 - result_.objective;
    book_work();
    return result_;
}

}  // namespace proxlag
