// The Jacobian and the Hessian of a tape that has intermediate values.
#pragma once

#include <memory>

#include "model/tape.hpp"
#include "problem/model_facts.hpp"

namespace proxlag::model {

/// One of the two, by whichever form of the chain rule suits the tape.
class DerivativeMatrix {
public:
    virtual ~DerivativeMatrix() = default;

    [[nodiscard]] virtual Sparsity pattern(const Tape& tape) const = 0;
    /// At the tape's point.
    virtual void compute(Tape& tape, VectorRef entries) = 0;
    /// For when the tape's constants have changed.
    virtual void forget() {}
    /// Whether it takes far longer than a sweep over the tape.
    [[nodiscard]] virtual bool is_costly() const { return false; }
};

/// The tape's second derivatives in its own values. A Hessian reads them where they are.
struct Curvature {
    Sparsity pairs;
    Vector entries;
};

/// Each is null if the matrix would be far larger than the model itself, and than what is `allowed`.
std::unique_ptr<DerivativeMatrix> make_jacobian(Tape& tape);
std::unique_ptr<DerivativeMatrix> make_hessian(Tape& tape, const Curvature& curvature,
                                               const std::optional<DenseHessian>& allowed);

}  // namespace proxlag::model
