#pragma once

#include <memory>
#include <optional>

#include "proxlag/structure.hpp"

namespace proxlag {

/// A separable term near x, for one variable: on [lower, upper] it changes like
/// slope (t - x) + curvature (t - x)^2 / 2 + kink (|t - kink_at| - |x - kink_at|).
/// With lower == upper the variable is held.
struct Piece {
    double lower = -infinity;
    double upper = infinity;
    double slope = 0;
    double curvature = 0;
    double kink = 0;
    double kink_at = 0;
};

/// The two criteria of De Marchi and Themelis, Definition 4.5.
enum class ProxCriterion {
    /// The prox's own optimality conditions hold within the tolerance.
    stationarity,
    /// Its objective is within step tolerance^2 / 2 of a local minimum, for each variable.
    gap
};

/// What is asked of an inexact prox. The default asks for all that it can give.
struct ProxAccuracy {
    double tolerance = 0;
    ProxCriterion criterion = ProxCriterion::stationarity;
    /// False also discards what earlier calls have left.
    bool warm_start = true;
    /// A point whose objective the next prox, and only that one, must not exceed.
    const Vector* to_beat = nullptr;
    /// The time that the solve has left.
    double seconds = infinity;
};

/// What an inexact prox reached.
struct ProxReport {
    /// A bound on the error of (z - x) / step as a subgradient, in the maximum norm.
    double error = 0;
    /// How far its objective may be above the minimum.
    double gap = 0;
    Index iterations = 0;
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

    /// Whether the term can describe itself by pieces, which Newton directions need. A discrete form
    /// implies them.
    [[nodiscard]] virtual bool has_pieces() const { return discrete_form().has_value(); }

    /// Writes one piece for each entry of x, a point of the domain.
    virtual void pieces(ConstVectorRef x, Piece* out);

    /// Whether the prox is found by iteration. If so, it is told how hard to try and asked how it went.
    [[nodiscard]] virtual bool is_inexact() const { return false; }
    virtual void set_accuracy(const ProxAccuracy& /*accuracy*/) {}
    [[nodiscard]] virtual ProxReport last_prox() const { return {}; }

    /// True only if that is certain. It lets the solver take local evidence for global.
    [[nodiscard]] virtual bool is_convex() const { return false; }

    /// For a term without pieces: out = P v, where P is the generalised Jacobian of x by z, and symmetric.
    [[nodiscard]] virtual bool has_prox_jacobian() const { return false; }
    virtual void multiply_prox_jacobian(const ProxPoint& point, ConstVectorRef v, VectorRef out);

    [[nodiscard]] virtual std::optional<ConicForm> conic_form() const { return std::nullopt; }
    /// If that form has a matrix: a subgradient by u, from which the next prox should start.
    virtual void take_dual(ConstVectorRef /*dual*/) {}

    [[nodiscard]] virtual std::optional<DiscreteForm> discrete_form() const { return std::nullopt; }
    /// Whether it is a sum of h(|x_j|) with no finite slope at zero, so that a prox seldom moves a zero.
    [[nodiscard]] virtual bool is_steep_penalty() const { return false; }
    /// For a nonconvex term with no discrete form: the indicator of its domain's convex hull, or null.
    [[nodiscard]] virtual std::shared_ptr<Regularizer> domain_hull() const { return nullptr; }
};

}  // namespace proxlag
