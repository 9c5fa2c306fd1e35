#pragma once

#include "proxlag/types.hpp"

namespace proxlag {

enum class ErrorSources { all, kinks };

/// What a problem whose derivatives are partly differences knows of their errors. All is in the user's units,
/// for weight f + y'c, at the point where derivatives were last asked for.
class InexactDerivatives {
public:
    virtual ~InexactDerivatives() = default;

    /// Forgets what the last solve has learnt, and goes back to the cheapest differences.
    virtual void restart_differences() = 0;
    [[nodiscard]] virtual bool has_differences() const = 0;
    /// Makes the next ones more accurate. False if they cannot be.
    virtual bool refine_differences(bool has_stalled) = 0;
    /// Whether they have met noise or a kink.
    [[nodiscard]] virtual bool has_rough_differences() const = 0;
    /// Whether they may be wrong by more than the errors below.
    [[nodiscard]] virtual bool has_doubtful_differences() const = 0;
    virtual void gradient_errors(double weight, ConstVectorRef y, ErrorSources sources, VectorRef out) = 0;
    /// While this is set, each external function keeps the Jacobian that it last had, wherever it is
    /// evaluated.
    virtual void hold_jacobians(bool /*holds*/) {}
    /// The noise that has been measured in the value.
    virtual double value_noise(double weight, ConstVectorRef y) = 0;
};

}  // namespace proxlag
