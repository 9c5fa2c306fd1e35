// Turns the user's start into an iterate: inside its bounds, in the domain of g, defined, and scaled.
#pragma once

#include "alm/phases/phase.hpp"
#include "alm/scaling/equilibration.hpp"

namespace proxlag {

class StartPhase final : public PhaseRunner {
public:
    explicit StartPhase(const PhaseContext& context);

    Outcome run(Outcome last, Iterate& iterate) override;

    /// `as_needed` equilibrates a cold start whose units are suspect.
    enum class Units { as_needed, users, equilibrated, present };
    /// Begins an attempt at the start. The outcome is `prepared` or `undefined`.
    Outcome prepare(Iterate& iterate, Units units, double penalty);
    /// Whether the last attempt to choose its units equilibrated them.
    [[nodiscard]] bool is_equilibrated() const { return is_equilibrated_; }

private:
    struct Parameters;

    /// Sets x and the scaling. False if nothing near the start is defined.
    double penalty_fraction(const Iterate& iterate);
    bool find_defined_point(Iterate& iterate);

    Equilibration equilibration_;
    Vector units_;
    bool is_equilibrated_ = false;
};

}  // namespace proxlag
