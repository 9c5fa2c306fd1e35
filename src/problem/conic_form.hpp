// What the built-in convex terms and sets tell of their structure, so that a barrier can take their place.
#pragma once

#include <optional>

#include "linalg/sparse.hpp"
#include "proxlag/problem.hpp"

namespace proxlag {

/// A term as a sum over the groups u of `matrix` times its variables.
struct ConicForm {
    enum class Kind {
        /// size |u|_2
        norm,
        /// |u|_2 <= size
        ball,
        /// u >= 0 and sum(u) = size
        simplex
    };
    Kind kind = Kind::norm;
    double size = 0;
    /// Zero for one group of all.
    Index group_size = 0;
    /// By rows; null for the identity.
    const Eigen::SparseMatrix<double, Eigen::RowMajor>* matrix = nullptr;
    /// Without a matrix, there may also be ridge |x|^2 / 2 and a box.
    double ridge = 0, lower = -infinity, upper = infinity;
    /// Whether the prox takes longer than a factorisation would.
    bool has_slow_prox = false;
};

class ConicTerm {
public:
    virtual ~ConicTerm() = default;
    [[nodiscard]] virtual std::optional<ConicForm> conic_form() const = 0;
    /// For a term with a matrix: a subgradient by u, from which its next prox should start.
    virtual void take_dual(ConstVectorRef /*dual*/) {}
};

inline std::optional<ConicForm> conic_form_of(const Regularizer& term) {
    const auto* const conic = dynamic_cast<const ConicTerm*>(&term);
    return conic != nullptr ? conic->conic_form() : std::nullopt;
}

/// Marks the set of (t, u) with |u|_2 <= t.
class SecondOrderConeSet : public Set {};

inline bool is_second_order_cone(const Set& set) {
    return dynamic_cast<const SecondOrderConeSet*>(&set) != nullptr;
}

}  // namespace proxlag
