#include "alm/start.hpp"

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

StartPhase::StartPhase(LocalState& local)
    : local_(local),
      equilibration_(local.lagrangian.problem()),
      units_(local.lagrangian.problem().variable_count()) {}

Outcome StartPhase::prepare(Units units, double penalty) {
    AugmentedLagrangian& lagrangian = local_.lagrangian;
    const Start& start = local_.start;
    if (units != Units::present && lagrangian.evaluator.has_units()) lagrangian.set_units(units_.setOnes());
    const GivenScales* const scales = units == Units::as_needed ? given_scales() : nullptr;
    if (!(scales != nullptr ? use_given_scales(*scales) : find_defined_point())) return Outcome::undefined;

    is_equilibrated_ =
        units == Units::equilibrated ||
        (units == Units::as_needed && scales == nullptr && local_.options.scaling && !start.is_warm &&
         equilibration_.is_needed(lagrangian, iterate_.x, iterate_.scaling.rows));
    for (int round = 0; is_equilibrated_ && round < Parameters::equilibration_rounds; ++round) {
        units_ =
            equilibration_.unit_factors(lagrangian, iterate_.x).cwiseProduct(lagrangian.evaluator.units());
        lagrangian.set_units(units_);
        if (!find_defined_point()) return Outcome::undefined;
    }
    const bool steps_blindly = local_.options.phases.quasi_newton != Choice::off;
    if (steps_blindly && units == Units::as_needed && scales == nullptr && !is_equilibrated_ &&
        local_.options.scaling && !start.is_warm && shorten_units(iterate_.x) && !find_defined_point())
        return Outcome::undefined;
    iterate_.multipliers = iterate_.scaling.objective * start.multipliers;
    local_.loop.begin_attempt(iterate_, penalty * penalty_fraction());
    return Outcome::prepared;
}

// Without curvature the first step is about a unit long, and would throw a rate constant on to a plateau.
bool StartPhase::shorten_units(ConstVectorRef x) {
    AugmentedLagrangian& lagrangian = local_.lagrangian;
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
    const ModelFacts* const known = local_.lagrangian.evaluator.functions().model_facts();
    const Choice choice = local_.options.given_scales;
    if (known == nullptr || !local_.options.scaling || choice == Choice::off) return nullptr;
    const GivenScales& scales = known->scales;
    const bool has_any = scales.objective > 0 || scales.variables.size() + scales.rows.size() > 0;
    return has_any || choice == Choice::on ? &scales : nullptr;
}

// What has no factor of its own is scaled by its slope, in the given units.
bool StartPhase::use_given_scales(const GivenScales& scales) {
    const Problem& problem = local_.lagrangian.problem();
    const auto within_range = [](double factor) {
        return clip(factor, 1 / Parameters::largest_given_scale, Parameters::largest_given_scale);
    };
    units_.setOnes();
    for (Index j = 0; j < scales.variables.size(); ++j) {
        if (scales.variables[j] > 0) units_[j] = 1 / within_range(scales.variables[j]);
    }
    round_to_units(problem, units_);
    local_.lagrangian.set_units(units_);
    if (!find_defined_point()) return false;
    if (scales.objective > 0) iterate_.scaling.objective = power_of_two_near(within_range(scales.objective));
    for (Index i = 0; i < scales.rows.size(); ++i) {
        if (scales.rows[i] > 0) iterate_.scaling.rows[i] = within_range(scales.rows[i]);
    }
    return true;
}

// Under a larger penalty, a prox would shrink too little for the rank or the support to settle.
double StartPhase::penalty_fraction() {
    AugmentedLagrangian& lagrangian = local_.lagrangian;
    if (!local_.method.fits_penalty_to_terms || local_.start.is_warm) return 1;
    const double of_terms = lagrangian.nonsmooth().largest_slope(iterate_.x);
    const double violation = local_.scaled_violation(iterate_.x);
    if (!(of_terms > 0 && violation > 0)) return 1;
    const double slope =
        iterate_.scaling.objective * std::max(of_terms, max_norm(lagrangian.evaluator.gradient()));
    return clip(Parameters::first_multiplier * slope / violation, Parameters::least_penalty_fraction, 1);
}

bool StartPhase::find_defined_point() {
    iterate_.scaling.reset();
    iterate_.x = local_.start.x.cwiseQuotient(local_.lagrangian.evaluator.units());
    if (local_.options.phases.interior_start && !local_.start.is_warm) local_.starts.move_inside(iterate_.x);
    local_.starts.enter_domain(iterate_.x);
    const bool has_value = std::isfinite(local_.lagrangian.value(iterate_.x));
    local_.monitor.offer(iterate_.x);
    // The scaling needs the Jacobian, and the gradient is then cheaper from that.
    if (has_value && local_.options.scaling && local_.lagrangian.evaluator.has_jacobian())
        local_.lagrangian.evaluator.jacobian();
    if (!local_.starts.is_defined(iterate_.x) && !local_.starts.recover(iterate_.x)) {
        local_.monitor.explain(local_.starts.describe_undefined(iterate_.x));
        return false;
    }
    if (local_.options.scaling) {
        iterate_.scaling.measure(
            local_.lagrangian, iterate_.x,
            local_.start.is_warm ? Scaling::Place::warm_start : Scaling::Place::cold_start);
    }
    return true;
}

}  // namespace proxlag
