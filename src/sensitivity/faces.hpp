// The parts of the optimality conditions that g and D bring. With steps gamma and sigma, a solution has
//
//     x = prox(x - gamma (grad f + J'y)),   c = projection(c + sigma y).
//
// Let w = (dx, dy), K = [H, J'; J, 0], r be the change of (grad f + J'y, c) at the old point, and t that of
// the inputs: the bounds, and the arguments of terms. Differentiating gives
//
//     A w + B (K w + r) = E t.
//
// A free variable or an active row has A = 0 and B = 1, and any other A = 1 and B = 0. A term whose prox has
// the Jacobian P has A = I - P and B = gamma P, and a set whose projection has Q has A = Q and B = (Q - I) /
// sigma. Fiacco, "Introduction to Sensitivity and Stability Analysis in Nonlinear Programming" (1983), has
// the smooth case.
#pragma once

#include "sensitivity/solution_point.hpp"

namespace proxlag {

struct Faces {
    Faces(const ParametricForm& form, const SolutionPoint& point);

    /// The number of a bound among the inputs: all lower ones of variables and rows, then the upper ones.
    [[nodiscard]] Index input_of(Vector Problem::*bounds, Index position) const;
    /// The arguments come after the bounds.
    [[nodiscard]] Index first_argument() const { return 2 * size; }

    /// The length of w.
    Index size, variables;
    SparseMatrix a, b, e;
    /// Where B has entries. The other entries of w are those of E t.
    std::vector<bool> is_unknown;
    /// The derivative of the least objective by each input.
    Vector prices;
    std::vector<std::string> weakly_active;
    /// The entry of w that each variable's bounds act on.
    std::vector<Index> bounded_entries;
};

}  // namespace proxlag
