#include "alm/phases/own_steps.hpp"

#include "support/numeric.hpp"

namespace proxlag {
namespace {

struct OwnStepParameters {
    /// Leaves the Lagrangian's first-order multipliers as they are given.
    static constexpr double no_penalty = 1e-12;
    static constexpr double divergent_size = 1e15;
};

}  // namespace

std::optional<Outcome> report_own_step(const PhaseContext& context, const InnerIterate& step,
                                       ConstVectorRef multipliers, Iterate& iterate) {
    iterate.penalties = OwnStepParameters::no_penalty * iterate.scaling.rows.cwiseAbs2();
    context.lagrangian.set_parameters(iterate.scaling.objective, multipliers, iterate.penalties);
    context.lagrangian.forget_estimate();
    return context.monitor.observe(step, iterate.scaling, TerminationMonitor::Certify::never);
}

void log_own_steps(const PhaseContext& context, const SubproblemEnd& end, std::optional<Outcome> outcome,
                   Iterate& iterate) {
    if (!context.log.is_on()) return;
    TerminationMonitor& monitor = context.monitor;
    iterate.penalties.setConstant(end.penalty);
    iterate.request.tolerance = end.tolerance;
    iterate.inner.status = outcome == Outcome::stalled ? InnerStatus::stalled : InnerStatus::converged;
    const double stationarity = outcome == Outcome::converged ? monitor.residuals().stationarity
                                                              : end.residual / iterate.scaling.objective;
    context.log.outer(monitor.progress(end.x, monitor.evaluate(end.x), stationarity), iterate, outcome);
}

double scaled_violation(const PhaseContext& context, const Iterate& iterate) {
    return max_norm(context.lagrangian.row_violations(iterate.x).cwiseProduct(iterate.scaling.rows));
}

bool is_divergent(ConstVectorRef x) { return max_norm(x) > OwnStepParameters::divergent_size; }

Outcome return_to_start(const PhaseContext& context, Iterate& iterate) {
    iterate.x = iterate.origin;
    iterate.multipliers = iterate.scaling.objective * context.start.multipliers;
    context.loop.begin_attempt(iterate, context.options.penalty.initial);
    return Outcome::prepared;
}

}  // namespace proxlag
