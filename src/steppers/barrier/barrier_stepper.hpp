// When the barrier method guesses at the solution, and when it gives up.
#pragma once

#include "steppers/barrier/barrier_method.hpp"
#include "steppers/stepper.hpp"

namespace proxlag {

class BarrierStepper final : public Stepper {
public:
    BarrierStepper(AugmentedLagrangian& lagrangian, const TerminationMonitor& monitor)
        : method(lagrangian), lagrangian_(lagrangian), monitor_(monitor) {}

    /// `patience` is the number of steps in which the error must halve. False if the start is undefined.
    bool start(const Iterate& iterate, const BarrierMethod::Attempt& attempt, Index patience, bool can_jam);

    [[nodiscard]] State state() const override;
    bool makes_progress() override;
    bool factor() override { return method.factor(); }
    bool predict(int guess, Iterate& iterate) override;
    bool step() override;

    /// Whether the first steps were so short that a softer penalty is worth a try.
    [[nodiscard]] bool is_jammed() const;
    /// Whether the last guess is worth going on from.
    [[nodiscard]] bool is_near_solution() const;

    BarrierMethod method;

private:
    struct Parameters;

    AugmentedLagrangian& lagrangian_;
    const TerminationMonitor& monitor_;
    Index patience_ = 0, steps_ = 0, idle_steps_ = 0, predictions_ = 0;
    double least_error_ = infinity, total_length_ = 0;
    bool can_jam_ = false;
};

}  // namespace proxlag
