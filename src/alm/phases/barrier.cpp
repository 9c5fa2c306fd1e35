#include "alm/phases/barrier.hpp"

#include "alm/phases/barrier_choice.hpp"
#include "alm/phases/own_steps.hpp"
#include "support/numeric.hpp"

namespace proxlag {
namespace {

struct BarrierPhaseParameters {
    /// Under the first, a step all but meets the linearised rows. Under the second, r takes up what would
    /// drive it into the bounds.
    static constexpr double hard_penalty = 1e7, soft_penalty = 1e4;
    /// What an inner solver without a factor can bear, when it goes on from a prediction.
    static constexpr double first_order_penalty = 100;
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
    /// A subproblem's tolerance below this is lost in round-off. With mu this small the path is at its end.
    static constexpr double unreachable_tolerance = 1e-12, small_mu = 1e-6;
    /// The log has a row each time that mu has fallen by this factor.
    static constexpr double logged_fall = 10;
};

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

bool BarrierPhase::applies(Outcome last, const Iterate& /*iterate*/) {
    const bool is_due = last == Outcome::unsettled ||
                        (context().work.runs_of(Phase::barrier) == 0 && barrier_goes_first(context()));
    if (!is_due || !context().lagrangian.evaluator.prepare_hessian()) return false;
    if (!method_) method_.emplace(context().lagrangian);
    return barrier_can_afford(context(), method_->prepare(context().method.kkt));
}

Outcome BarrierPhase::run(Outcome /*last*/, Iterate& iterate) {
    Outcome outcome = follow_path(Penalty::hard, iterate);
    if (outcome == Outcome::diverged) outcome = follow_path(Penalty::soft, iterate);
    if ((outcome == Outcome::stalled || outcome == Outcome::inaccurate) && needs_other_units(iterate)) {
        iterate.x = method_->x();
        iterate.multipliers = method_->multipliers();
        iterate.values = context().monitor.evaluate(iterate.x);
        // From a good prediction the main loop would raise its penalties in vain, and then refine.
        if (outcome == Outcome::inaccurate) return Outcome::stalled;
        outcome = Outcome::inaccurate;
    }
    if (outcome == Outcome::stalled) return return_to_start(context(), iterate);
    if (outcome != Outcome::inaccurate) return outcome;
    context().loop.restart(
        iterate, context().method.kkt ? method_->penalty() : BarrierPhaseParameters::first_order_penalty);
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
        if (const std::optional<Outcome> ray = context().loop.look_for_ray(method.x())) {
            iterate.x = method.x();
            return *ray;
        }
        total_length += method.step_length();
        if (can_jam && steps == Parameters::first_steps && total_length < Parameters::jammed_length)
            return Outcome::diverged;
    }
    const bool is_near =
        predictions > 0 &&
        std::max(method.error(), context().monitor.residuals().violation) < Parameters::near_error;
    return is_near && all_finite(iterate.multipliers) ? Outcome::inaccurate : Outcome::stalled;
}

bool BarrierPhase::needs_other_units(const Iterate& iterate) const {
    using Parameters = BarrierPhaseParameters;
    const auto& [lagrangian, method, options, monitor, work, log, loop, starts, start] = context();
    const bool can_refine =
        options.scaling && options.phases.refinement && work.runs_of(Phase::refinement) == 0;
    return can_refine && method.kkt && !lagrangian.evaluator.has_linear_constraints() &&
           loop.final_tolerance(iterate) < Parameters::unreachable_tolerance &&
           method_->mu() < Parameters::small_mu &&
           lagrangian.violation(method_->x()) < Parameters::near_error;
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
        // The certificate takes a cone's multipliers to be normal at the projection, which needs a penalty.
        if (!context().lagrangian.problem().sets.empty()) {
            iterate.penalties = iterate.scaling.rows.cwiseAbs2();
            context().lagrangian.set_parameters(iterate.scaling.objective, iterate.multipliers,
                                                iterate.penalties);
        }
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
