#include "linalg/regularisation.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct Regularisation::Parameters {
    /// Small beside the curvature of a scaled problem, but it bounds a step where there is none.
    static constexpr double initial = 1e-4;
    /// Near a solution more would only slow the convergence.
    static constexpr double initial_near_solution = 1e-8;
    /// Keeps the factorisation stable.
    static constexpr double min_value = 1e-12;
    /// The floor gives way where delta is what limits the steps.
    static constexpr double min_value_if_dominant = 1e-60;
    /// Delta dominates if delta d'Md exceeds this fraction of the predicted reduction.
    static constexpr double dominant_fraction = 0.2;
    /// Leaves the inertia correction room below its limit.
    static constexpr double max_value = 1e30;
    /// A model that less makes convex counts as flat.
    static constexpr double significant = 1e-3;

    /// A matrix that needs more has entries that are not usable.
    static constexpr double inertia_limit = 1e40;
    /// The first correction skips the values too small to change a sign.
    static constexpr double min_first_correction = 1e-4;
    /// With no earlier correction the scale is unknown, so delta grows fast.
    static constexpr double first_growth = 30;
    /// And faster once the early attempts have failed.
    static constexpr double first_growth_late = 100;
    /// A later correction starts this factor below the last, so that delta can fall.
    static constexpr double correction_decrease = 4;
    /// The last correction gives the scale, so small factors overshoot less.
    static constexpr double growth = 4;
    /// After the early attempts that scale is evidently out of date.
    static constexpr double growth_late = 10;
    /// Each attempt costs a factorisation, so few use the smaller factor.
    static constexpr int early_attempts = 3;
    /// After so many corrections in a row, to try the least delta would only waste a factorisation.
    static constexpr int persistent_corrections = 2;
    /// Less does not make a solve without pivoting any more accurate.
    static constexpr double min_after_failure = 1e-8;
    /// Round-off in the pivots is cured within this range. More would slow a linear program's last steps.
    static constexpr double least_round_off = 1e-9, largest_round_off = 1e-6, round_off_growth = 100;
    /// Lets the cure fall again, at the price of a wasted factorisation every few steps.
    static constexpr double round_off_decrease = 3;

    /// Below this reduction ratio a full step is no reason to lower delta.
    static constexpr double poor_ratio = 0.1;
    /// The divisor after a full step that the model predicted only fairly.
    static constexpr double moderate_decrease = 2;
    /// The divisor after a very successful step.
    static constexpr double initial_decrease = 4;
    /// It grows with each further one, so that pure Newton steps are soon reached.
    static constexpr double decrease_growth = 2;
    /// But one step must not undo all that was learnt.
    static constexpr double max_decrease = 1e3;
    /// A rejected step says nothing of the scale, and there are few retries.
    static constexpr double rejection_growth = 100;
    /// Less would give the same step again.
    static constexpr double min_after_rejection = 1e-6;
    /// Makes the next step somewhat shorter than the part that was accepted.
    static constexpr double shortening_margin = 2;
};

bool Regularisation::is_significant() const { return delta_ > Parameters::significant; }

bool Regularisation::is_below_limit() const { return delta_ < Parameters::inertia_limit; }

bool Regularisation::is_within_round_off() const { return delta_ < Parameters::largest_round_off; }

void Regularisation::raise_for_round_off() {
    delta_ = std::max(Parameters::round_off_growth * delta_, Parameters::least_round_off);
}

void Regularisation::note_round_off_cure() { round_off_cure_ = delta_ / Parameters::round_off_decrease; }

void Regularisation::reset(bool near_solution) {
    delta_ = near_solution ? Parameters::initial_near_solution : Parameters::initial;
    last_correction_ = round_off_cure_ = 0;
    corrections_in_a_row_ = 0;
    decrease_ = Parameters::initial_decrease;
    dominates_ = false;
}

void Regularisation::clip_to_range() {
    delta_ = clip(delta_, dominates_ ? Parameters::min_value_if_dominant : Parameters::min_value,
                  Parameters::max_value);
}

void Regularisation::lower_for_exact_step() {
    const bool needs_correction = corrections_in_a_row_ >= Parameters::persistent_corrections;
    delta_ = std::max(Parameters::min_value,
                      needs_correction ? last_correction_ / Parameters::correction_decrease : 0);
    if (needs_correction) last_correction_ = delta_;
}

void Regularisation::raise_after_failure() {
    delta_ = std::max(Parameters::rejection_growth * delta_, Parameters::min_after_failure);
}

void Regularisation::raise_for_inertia(int attempt) {
    const bool is_early = attempt < Parameters::early_attempts;
    if (last_correction_ == 0) {
        const double growth = is_early ? Parameters::first_growth : Parameters::first_growth_late;
        delta_ = std::max(delta_ * growth, Parameters::min_first_correction);
    } else {
        const double growth = is_early ? Parameters::growth : Parameters::growth_late;
        delta_ = std::max(delta_ * growth, last_correction_ / Parameters::correction_decrease);
    }
}

void Regularisation::adapt(const NewtonStepOutcome& outcome, const Prediction& prediction) {
    dominates_ = outcome.is_full() &&
                 delta_ * prediction.squared_norm > -Parameters::dominant_fraction * prediction.value;
    if (outcome.is_very_successful()) {
        delta_ /= decrease_;
        decrease_ = std::min(decrease_ * Parameters::decrease_growth, Parameters::max_decrease);
        return;
    }
    if (outcome.is_full()) {
        if (!(outcome.reduction_ratio < Parameters::poor_ratio)) delta_ /= Parameters::moderate_decrease;
        return;
    }
    decrease_ = Parameters::initial_decrease;
    if (!outcome.is_accepted()) {
        delta_ = std::max(Parameters::rejection_growth * delta_, Parameters::min_after_rejection);
        return;
    }
    // A step's length is inversely proportional to the regularised curvature along it.
    const double curvature = std::max(0.0, prediction.curvature / prediction.squared_norm + delta_);
    delta_ += Parameters::shortening_margin * (1 / outcome.step_length - 1) * std::max(curvature, delta_);
}

}  // namespace proxlag
