#pragma once

#include "proxlag/problem.hpp"

namespace proxlag {

/// What a problem is like. It is measured once a solve, and the choices of method read it.
struct Structure {
    Structure() = default;
    explicit Structure(Problem& problem);

    /// Whether the equations alone determine the variables, so that a penalty has nothing to be traded
    /// against.
    [[nodiscard]] bool is_square() const { return degrees_of_freedom <= 0; }
    [[nodiscard]] bool has_convex_constraints() const { return has_linear_rows && has_convex_terms_and_sets; }

    /// The barrier method's work grows as the sixth power of a semidefinite cone's order.
    static constexpr int largest_conic_order = 12;

    Index variables = 0, rows = 0, equations = 0;
    /// Free variables less equations.
    Index degrees_of_freedom = 0;
    /// The variables and rows that have room beside a bound. A variable of a term counts twice, as its kink
    /// does once it is lifted.
    Index bounds = 0;
    bool has_linear_rows = true, has_convex_terms_and_sets = true;
    /// Whether every term has a conic form, and every set is a second-order cone or a small semidefinite one.
    bool is_conic = true;
    bool has_slow_prox = false, has_semidefinite_cone = false;
};

/// Tells when the terms and sets have changed in kind or place, so that what was set up for them is void.
class StructureWatch {
public:
    /// Since the last call. The first one returns true.
    bool has_changed(const Problem& problem);

private:
    void describe(const Problem& problem, const Problem::Term& term);

    std::vector<Index> now_, before_;
    std::vector<double> lower_, upper_;
};

}  // namespace proxlag
