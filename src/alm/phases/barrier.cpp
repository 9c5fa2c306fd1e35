#include "alm/phases/barrier.hpp"

#include "alm/phases/own_steps.hpp"
#include "core/numeric.hpp"

namespace proxlag {
namespace {

struct BarrierPhaseParameters {
    /// Active-set steps settle fewer bounds, on variables and rows together, as fast.
    static constexpr Index many_bounds = 200;
    /// Where curved equalities leave free less than this share of so many variables, the work is to meet
    /// them. A filter lets Newton's steps do that whole, where a penalty would cut them short.
    static constexpr double little_freedom = 0.05;
    static constexpr Index many_variables = 1000;
    /// In multiplications. They factor only the free part, which is often far cheaper than so costly a whole.
    static constexpr double costly_factorisation = 2e9;
    /// Under linear rows, projected searches often finish the first unsettled step, and with it the solve.
    static constexpr Index unsettled_linear_steps = 1;
    /// After this phase has failed, they get a fair chance before it has its second.
    static constexpr Index unsettled_steps_after_failure = 30;
    /// A refinement that meets more was far from the solution, and has found the units that this phase needs.
    static constexpr Index unsettled_refining_steps = 3;

    /// Under the first, a step all but meets the linearised rows. Under the second, r takes up what would
    /// drive it into the bounds.
    static constexpr double hard_penalty = 1e7, soft_penalty = 1e4;
    /// The first steps are jammed if so many add up to less than this.
    static constexpr Index first_steps = 8;
    static constexpr double jammed_length = 0.4;
    /// Steps in which the error must halve, in the first run and the second; and the most in all.
    static constexpr Index first_patience = 40, second_patience = 150, most_steps = 500;
    /// Once a point is acceptable, more steps can only polish it.
    static constexpr Index patience_with_solution = 3;

    /// Below this error the active bounds are usually evident.
    static constexpr double predicting_error = 1e-5;
    /// Large variables may hold the error above that by round-off, so this error will do at so small a mu.
    static constexpr double near_error = 1e-3, vanishing_mu = 1e-8;
    /// Below this error the point is tried as it is, too: a degenerate bound can spoil the step.
    static constexpr double final_error = 1e-7;
    /// If so many predictions fail, some bounds are degenerate, which the inner solver settles faster.
    static constexpr Index most_predictions = 15;
    /// The log has a row each time that mu has fallen by this factor.
    static constexpr double logged_fall = 10;
};

Index count_bounded(ConstVectorRef lower, ConstVectorRef upper) {
    return (lower.array() < upper.array() && (lower.array().isFinite() || upper.array().isFinite())).count();
}

Index count_equalities(const Problem& problem) {
    return (problem.constraint_lower.array() == problem.constraint_upper.array()).count();
}

/// Whether the equations leave a direction without curvature, as in a linear program. The first face that
/// active-set steps try then has no minimiser.
bool has_flat_directions(const AugmentedLagrangian& lagrangian) {
    const SparseMatrix& hessian = lagrangian.evaluator.last_hessian();
    const Problem& problem = lagrangian.problem();
    Index flat = 0;
    for (Index j = 0; j < hessian.cols(); ++j)
        flat += hessian.col(j).nonZeros() == 0 && problem.lower[j] < problem.upper[j] ? 1 : 0;
    return flat > count_equalities(problem);
}

bool has_little_freedom(const AugmentedLagrangian& lagrangian) {
    const Problem& problem = lagrangian.problem();
    const Index n = problem.variable_count();
    return !lagrangian.evaluator.has_linear_constraints() && n >= BarrierPhaseParameters::many_variables &&
           static_cast<double>(n - count_equalities(problem)) <
               BarrierPhaseParameters::little_freedom * static_cast<double>(n);
}

bool barrier_is_of_use(const PhaseContext& context) {
    const Choice choice = context.options.phases.barrier;
    if (choice == Choice::off || context.start.is_warm) return false;
    if (choice == Choice::on) return true;
    const Problem& problem = context.lagrangian.problem();
    const Index bounds = count_bounded(problem.lower, problem.upper) +
                         count_bounded(problem.constraint_lower, problem.constraint_upper);
    const bool suits =
        bounds >= BarrierPhaseParameters::many_bounds || has_little_freedom(context.lagrangian);
    return suits && problem.constraint_count() > 0 && !is_square(problem) &&
           context.method.kkt->predicted_work() <= BarrierPhaseParameters::costly_factorisation;
}

/// Counts the steps since the error last halved.
class HalvingWatch {
public:
    Index idle_steps(double error) {
        if (!(error < least_ / 2)) return ++idle_;
        least_ = error;
        return idle_ = 0;
    }

private:
    double least_ = infinity;
    Index idle_ = 0;
};

}  // namespace

Index unsettled_steps_before_barrier(const PhaseContext& context) {
    const WorkCounter& work = context.work;
    if (work.runs_of(Phase::restoration) + work.runs_of(Phase::retry) > 0 ||
        work.runs_of(Phase::barrier) > 1 || !barrier_is_of_use(context))
        return Plan::no_limit;
    if (work.runs_of(Phase::refinement) > 0)
        return work.runs_of(Phase::refinement) == 1 ? BarrierPhaseParameters::unsettled_refining_steps
                                                    : Plan::no_limit;
    return work.runs_of(Phase::barrier) == 0 ? BarrierPhaseParameters::unsettled_linear_steps
                                             : BarrierPhaseParameters::unsettled_steps_after_failure;
}

// Under curved rows the active set would have to be found anew at each of many steps.
bool BarrierPhase::applies(Outcome last, const Iterate& /*iterate*/) {
    if (last == Outcome::unsettled) return true;
    const bool goes_first = context().options.phases.barrier == Choice::on ||
                            !context().lagrangian.evaluator.has_linear_constraints() ||
                            has_flat_directions(context().lagrangian);
    return goes_first && context().work.runs_of(Phase::barrier) == 0 && barrier_is_of_use(context());
}

Outcome BarrierPhase::run(Outcome /*last*/, Iterate& iterate) {
    if (!method_) method_.emplace(context().lagrangian, *context().method.kkt);
    Outcome outcome = follow_path(Penalty::hard, iterate);
    if (outcome == Outcome::diverged) outcome = follow_path(Penalty::soft, iterate);
    if (outcome == Outcome::stalled) return return_to_start(context(), iterate);
    if (outcome != Outcome::inaccurate) return outcome;
    context().loop.restart(iterate, method_->penalty());
    iterate.request.tolerance = context().loop.final_tolerance(iterate);
    iterate.request.near_solution = true;
    return Outcome::unfinished;
}

Outcome BarrierPhase::follow_path(Penalty penalty, Iterate& iterate) {
    using Parameters = BarrierPhaseParameters;
    if (!context().work.allows_subproblem()) return Outcome::iteration_limit;
    const BarrierMethod::Attempt attempt{
        .penalty = penalty == Penalty::hard ? Parameters::hard_penalty : Parameters::soft_penalty,
        .widens_start = is_first_run(),
        .most_steps = Parameters::most_steps};
    if (!method_->start(iterate.origin, iterate.scaling, attempt)) return Outcome::stalled;
    context().work.count_subproblem();
    context().work.begin_inner_iterations();
    const Outcome outcome = take_steps(penalty, iterate);
    log_subproblem(iterate, outcome);
    return outcome;
}

Outcome BarrierPhase::take_steps(Penalty penalty, Iterate& iterate) {
    using Parameters = BarrierPhaseParameters;
    BarrierMethod& method = *method_;
    const bool can_jam = penalty == Penalty::hard && !context().lagrangian.evaluator.has_linear_constraints();
    HalvingWatch watch;
    Index predictions = 0;
    double total_length = 0;
    double logged_mu = method.mu();
    for (Index steps = 1; steps <= Parameters::most_steps && watch.idle_steps(method.error()) < patience();
         ++steps) {
        if (!context().work.allows_subproblem()) return Outcome::iteration_limit;
        if (method.mu() < logged_mu / Parameters::logged_fall) {
            logged_mu = method.mu();
            log_subproblem(iterate, std::nullopt);
            context().work.count_subproblem();
        }
        if (!method.factor()) break;
        if (can_predict()) {
            if (certifies_prediction(iterate)) return Outcome::converged;
            if (++predictions == Parameters::most_predictions) break;
        }
        if (!method.step() || is_divergent(method.x())) break;
        const InnerIterate step{steps,        method.x(),     not_a_number,
                                not_a_number, method.error(), method.step_length()};
        if (const std::optional<Outcome> outcome =
                report_own_step(context(), step, method.multipliers(), iterate))
            return *outcome;
        total_length += method.step_length();
        if (can_jam && steps == Parameters::first_steps && total_length < Parameters::jammed_length)
            return Outcome::diverged;
    }
    const bool is_near =
        predictions > 0 &&
        std::max(method.error(), context().monitor.residuals().violation) < Parameters::near_error;
    return is_near && all_finite(iterate.multipliers) ? Outcome::inaccurate : Outcome::stalled;
}

Index BarrierPhase::patience() const {
    using Parameters = BarrierPhaseParameters;
    if (context().monitor.has_solution()) return Parameters::patience_with_solution;
    return is_first_run() ? Parameters::first_patience : Parameters::second_patience;
}

bool BarrierPhase::can_predict() const {
    using Parameters = BarrierPhaseParameters;
    return method_->error() <
           (method_->mu() < Parameters::vanishing_mu ? Parameters::near_error : Parameters::predicting_error);
}

bool BarrierPhase::certifies_prediction(Iterate& iterate) {
    const auto certifies = [&](double length) {
        method_->predict_solution(length, iterate.x, iterate.multipliers);
        if (!all_finite(iterate.x)) iterate.x = method_->x();
        // This tells the monitor that the last Hessian is one of this neighbourhood.
        context().lagrangian.take_multipliers(iterate.multipliers, 1);
        return context().monitor.examine_as_given(iterate) == Outcome::converged;
    };
    return (method_->error() < BarrierPhaseParameters::final_error && certifies(0)) || certifies(1);
}

void BarrierPhase::log_subproblem(Iterate& iterate, std::optional<Outcome> outcome) {
    const BarrierMethod& method = *method_;
    const VectorView x = outcome == Outcome::converged ? VectorView(iterate.x) : method.x();
    log_own_steps(context(), {x, method.error(), method.penalty(), method.mu()}, outcome, iterate);
}

}  // namespace proxlag
