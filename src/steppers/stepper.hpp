#pragma once

#include "certificate/monitor.hpp"

namespace proxlag {

/// A method that takes steps of its own on the whole problem, where the outer loop would solve subproblems.
class Stepper {
public:
    virtual ~Stepper() = default;

    /// Multipliers carry the objective's weight.
    struct State {
        VectorView x, multipliers;
        double residual, step_length;
        /// For the log. A tolerance that has fallen tenfold begins a new subproblem.
        double penalty, tolerance;
    };
    [[nodiscard]] virtual State state() const = 0;

    /// Asked once before each step. False if more would be of no use.
    virtual bool makes_progress() { return true; }
    /// Makes the model of the next step. False if it cannot.
    virtual bool factor() = 0;
    /// Writes the x and multipliers of the model's next guess at the solution. False if it has no more.
    virtual bool predict(int guess, Iterate& iterate) = 0;
    /// Whether that guess keeps off its bounds.
    [[nodiscard]] virtual bool is_interior(int /*guess*/) const { return false; }
    /// The fraction of the objective that the minimiser of a trustworthy model would gain.
    virtual double promised_gain() { return infinity; }
    /// False if no step is acceptable.
    virtual bool step() = 0;
};

/// Whether x is so large that it must be on its way along a ray, which only the outer loop can prove.
bool is_divergent(ConstVectorRef x);

/// Takes steps until a guess is certified, a ray is found or a limit is reached. Any other end is `stalled`.
Outcome take_steps(Stepper& stepper, Index most_steps, AugmentedLagrangian& lagrangian,
                   TerminationMonitor& monitor, Iterate& iterate);

}  // namespace proxlag
