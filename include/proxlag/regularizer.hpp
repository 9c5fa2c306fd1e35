#pragma once

#include "proxlag/types.hpp"

namespace proxlag {

/// A separable term near x, for one variable: on [lower, upper] it changes like
/// slope (t - x) + curvature (t - x)^2 / 2 + kink (|t| - |x|). With lower == upper the variable is held.
struct Piece {
    double lower = -infinity;
    double upper = infinity;
    double slope = 0;
    double curvature = 0;
    double kink = 0;
};

/// A term of g: a lower semicontinuous function, known through its value and its proximal mapping.
class Regularizer {
public:
    virtual ~Regularizer() = default;

    /// g(x), which is infinite outside the domain.
    virtual double value(ConstVectorRef x) = 0;

    /// Sets x to a minimiser of g(x) + |x - z|^2 / (2 step) and returns g(x).
    virtual double prox(ConstVectorRef z, double step, VectorRef x) = 0;

    /// Throws InputError if the term cannot apply to this many variables.
    virtual void check_size(Index /*size*/) const {}

    /// Whether bounded_prox is exact for these bounds. If not, the solver makes constraints of them.
    [[nodiscard]] virtual bool accepts_bounds(ConstVectorRef /*lower*/, ConstVectorRef /*upper*/) const {
        return false;
    }

    /// As prox, with x kept in [lower, upper].
    virtual double bounded_prox(ConstVectorRef z, double step, ConstVectorRef lower, ConstVectorRef upper,
                                VectorRef x);

    /// Whether the term can describe itself by pieces, which Newton directions need.
    [[nodiscard]] virtual bool has_pieces() const { return false; }

    /// Writes one piece for each entry of x, a point of the domain.
    virtual void pieces(ConstVectorRef x, Piece* out);
};

}  // namespace proxlag
