// Turns the user's start into an iterate: inside its bounds, in the domain of g, defined, and scaled.
#pragma once

#include "alm/local_state.hpp"
#include "alm/units/equilibration.hpp"
#include "problem/model_facts.hpp"

namespace proxlag {

class StartPhase {
public:
    explicit StartPhase(LocalState& local);

    /// `as_needed` takes the scales that the problem gives, or else equilibrates a cold start whose units are
    /// suspect.
    enum class Units { as_needed, users, equilibrated, present };
    /// Begins an attempt at the start. The outcome is `prepared` or `undefined`.
    Outcome prepare(Units units, double penalty);
    /// Whether the last attempt to choose its units equilibrated them.
    [[nodiscard]] bool is_equilibrated() const { return is_equilibrated_; }

private:
    struct Parameters;

    double penalty_fraction();
    /// Returns whether it has changed a unit.
    bool shorten_units(ConstVectorRef x);
    /// Null if there are none, or if they are not to be used.
    [[nodiscard]] const GivenScales* given_scales() const;
    bool use_given_scales(const GivenScales& scales);
    /// Sets x and the scaling. False if nothing near the start is defined.
    bool find_defined_point();

    LocalState& local_;
    Iterate& iterate_ = local_.iterate;
    Equilibration equilibration_;
    Vector units_, probe_;
    bool is_equilibrated_ = false;
};

}  // namespace proxlag
