// When the barrier method guesses at the solution, and when it gives up.
#pragma once

#include "steppers/barrier/barrier_method.hpp"
#include "steppers/stepper.hpp"

namespace proxlag {

class BarrierStepper final : public Stepper {
public:
    BarrierStepper(AugmentedLagrangian& lagrangian, const TerminationMonitor& monitor)
        : method(lagrangian), lagrangian_(lagrangian), monitor_(monitor) {}

    /// False if the start is undefined.
    bool start(const Iterate& iterate, const BarrierMethod::Attempt& attempt);

    [[nodiscard]] State state() const override;
    bool makes_progress() override;
    bool factor() override { return method.factor(); }
    bool predict(int guess, Iterate& iterate) override;
    [[nodiscard]] bool is_interior(int guess) const override { return guess == 1; }
    bool step() override;

    /// Whether a run that has stalled never came near the rows, so that its start is to blame.
    [[nodiscard]] bool has_missed_rows() const;
    /// Whether the last guess is worth going on from.
    [[nodiscard]] bool is_near_solution() const;

    BarrierMethod method;

private:
    struct Parameters;

    [[nodiscard]] bool is_jammed() const;
    /// Whether the violation has halved, or the objective has fallen near the rows.
    bool has_gained();

    AugmentedLagrangian& lagrangian_;
    const TerminationMonitor& monitor_;
    Index patience_ = 0, steps_ = 0, idle_steps_ = 0;
    /// The values at the last step that counted as progress in each.
    double last_error_ = infinity, last_violation_ = infinity, last_objective_ = infinity;
    double least_violation_ = infinity, total_length_ = 0;
    /// Whether a cautious run can follow this one, which then gives up sooner.
    bool has_successor_ = false;
    bool has_predicted_ = false;
};

}  // namespace proxlag
