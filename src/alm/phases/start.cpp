#include "alm/phases/start.hpp"

#include "alm/units/rescaling.hpp"
#include "support/numeric.hpp"

namespace proxlag {

struct StartPhase::Parameters {
    /// The first round sees a start that was moved inside its bounds by distances in the wrong units.
    static constexpr int equilibration_rounds = 2;
    /// What the first penalty times the violation should be, beside the slope of a term that is not
    /// separable.
    static constexpr double first_multiplier = 0.1, least_penalty_fraction = 1e-10;
    /// A variable is given a unit of its own if a move this short changes the objective by all its size.
    static constexpr double short_length = 1e-3;
    /// A shorter one is round-off. And the objective must show that it bends, within this many lengths.
    static constexpr double least_length = 1e-13, probed_lengths = 10;
    /// Squares of scales must not overflow.
    static constexpr double largest_given_scale = 1e50;
};

StartPhase::StartPhase(const PhaseContext& context)
    : PhaseRunner(context),
      equilibration_(context.lagrangian.problem()),
      units_(context.lagrangian.problem().variable_count()) {}

Outcome StartPhase::run(Outcome /*last*/, Iterate& iterate) {
    const Outcome outcome = prepare(iterate, Units::as_needed, context().options.penalty.initial);
    if (outcome != Outcome::prepared || !context().start.is_warm) return outcome;
    return context().monitor.examine_as_given(iterate) == Outcome::converged ? Outcome::converged : outcome;
}

Outcome StartPhase::prepare(Iterate& iterate, Units units, double penalty) {
    AugmentedLagrangian& lagrangian = context().lagrangian;
    const Start& start = context().start;
    if (units != Units::present && lagrangian.evaluator.has_units()) lagrangian.set_units(units_.setOnes());
    const GivenScales* const scales = units == Units::as_needed ? given_scales() : nullptr;
    if (!(scales != nullptr ? use_given_scales(*scales, iterate) : find_defined_point(iterate)))
        return Outcome::undefined;

    is_equilibrated_ =
        units == Units::equilibrated ||
        (units == Units::as_needed && scales == nullptr && context().options.scaling && !start.is_warm &&
         equilibration_.is_needed(lagrangian, iterate.x, iterate.scaling.rows));
    for (int round = 0; is_equilibrated_ && round < Parameters::equilibration_rounds; ++round) {
        units_ =
            equilibration_.unit_factors(lagrangian, iterate.x).cwiseProduct(lagrangian.evaluator.units());
        lagrangian.set_units(units_);
        if (!find_defined_point(iterate)) return Outcome::undefined;
    }
    const bool steps_blindly = context().options.phases.quasi_newton != Choice::off;
    if (steps_blindly && units == Units::as_needed && scales == nullptr && !is_equilibrated_ &&
        context().options.scaling && !start.is_warm && shorten_units(iterate.x) &&
        !find_defined_point(iterate))
        return Outcome::undefined;
    iterate.multipliers = iterate.scaling.objective * start.multipliers;
    context().loop.begin_attempt(iterate, penalty * penalty_fraction(iterate));
    return Outcome::prepared;
}

// Without curvature the first step is about a unit long, and would throw a rate constant on to a plateau.
bool StartPhase::shorten_units(ConstVectorRef x) {
    AugmentedLagrangian& lagrangian = context().lagrangian;
    lagrangian.value(x);
    const Vector& slopes = lagrangian.evaluator.gradient();
    const double value = lagrangian.evaluator.objective();
    const double size = std::abs(value) + slopes.cwiseProduct(x).lpNorm<1>();
    const NonsmoothSum& g = lagrangian.nonsmooth();
    probe_ = x;
    for (Index j = 0; j < x.size(); ++j) {
        const double length = std::max(std::abs(x[j]), size / std::abs(slopes[j]));
        const bool is_short = length > Parameters::least_length && length < Parameters::short_length;
        units_[j] = is_short ? power_of_two_near(length) : 1;
        if (is_short)
            probe_[j] = clip(x[j] - std::copysign(Parameters::probed_lengths * length, slopes[j]),
                             g.lower()[j], g.upper()[j]);
    }
    // An objective that only happens to be near zero goes on falling as predicted.
    const double predicted = slopes.dot(x - probe_);
    if (predicted == 0) return false;
    lagrangian.value(probe_);
    if (value - lagrangian.evaluator.objective() > predicted / 2) return false;
    lagrangian.set_units(units_);
    return true;
}

const GivenScales* StartPhase::given_scales() const {
    const auto* const known = dynamic_cast<const KnownScales*>(&context().lagrangian.problem());
    const Choice choice = context().options.given_scales;
    if (known == nullptr || !context().options.scaling || choice == Choice::off) return nullptr;
    const GivenScales& scales = known->scales;
    const bool has_any = scales.objective > 0 || scales.variables.size() + scales.rows.size() > 0;
    return has_any || choice == Choice::on ? &scales : nullptr;
}

// What has no factor of its own is scaled by its slope, in the given units.
bool StartPhase::use_given_scales(const GivenScales& scales, Iterate& iterate) {
    const Problem& problem = context().lagrangian.problem();
    const auto within_range = [](double factor) {
        return clip(factor, 1 / Parameters::largest_given_scale, Parameters::largest_given_scale);
    };
    units_.setOnes();
    for (Index j = 0; j < scales.variables.size(); ++j) {
        if (scales.variables[j] > 0) units_[j] = 1 / within_range(scales.variables[j]);
    }
    round_to_units(problem, units_);
    context().lagrangian.set_units(units_);
    if (!find_defined_point(iterate)) return false;
    if (scales.objective > 0) iterate.scaling.objective = power_of_two_near(within_range(scales.objective));
    for (Index i = 0; i < scales.rows.size(); ++i) {
        if (scales.rows[i] > 0) iterate.scaling.rows[i] = within_range(scales.rows[i]);
    }
    return true;
}

// Under a larger penalty, a prox would shrink too little for the rank or the support to settle.
double StartPhase::penalty_fraction(const Iterate& iterate) {
    AugmentedLagrangian& lagrangian = context().lagrangian;
    if (!context().method.fits_penalty_to_terms || context().start.is_warm) return 1;
    const double of_terms = lagrangian.nonsmooth().largest_slope(iterate.x);
    const double violation =
        max_norm(lagrangian.row_violations(iterate.x).cwiseProduct(iterate.scaling.rows));
    if (!(of_terms > 0 && violation > 0)) return 1;
    const double slope =
        iterate.scaling.objective * std::max(of_terms, max_norm(lagrangian.evaluator.gradient()));
    return clip(Parameters::first_multiplier * slope / violation, Parameters::least_penalty_fraction, 1);
}

bool StartPhase::find_defined_point(Iterate& iterate) {
    const auto& [lagrangian, method, options, monitor, work, log, loop, starts, start] = context();
    iterate.scaling.reset();
    iterate.x = start.x.cwiseQuotient(lagrangian.evaluator.units());
    if (options.phases.interior_start && !start.is_warm) starts.move_inside(iterate.x);
    starts.enter_domain(iterate.x);
    const bool has_value = std::isfinite(lagrangian.value(iterate.x));
    monitor.offer(iterate.x);
    // The scaling needs the Jacobian, and the gradient is then cheaper from that.
    if (has_value && options.scaling && lagrangian.evaluator.has_jacobian()) lagrangian.evaluator.jacobian();
    if (!starts.is_defined(iterate.x) && !starts.recover(iterate.x)) {
        monitor.explain(starts.describe_undefined(iterate.x));
        return false;
    }
    if (options.scaling) {
        iterate.scaling.measure(lagrangian, iterate.x,
                                start.is_warm ? Scaling::Place::warm_start : Scaling::Place::cold_start);
    }
    return true;
}

}  // namespace proxlag
