// Writes a problem's convex terms with more variables, linear rows and second-order cones:
//
//     w |u|        as   w (p + q),  u - p + q = 0,  p >= 0,  q >= 0
//     w |u|_2      as   w t,  (t, u) in the cone
//     |u|_2 <= r   as   (r, u) in the cone
//
// and a simplex as its bounds and its sum. The new variables and rows follow the problem's own.
#pragma once

#include <vector>

#include "proxlag/problem.hpp"
#include "steppers/barrier/cone.hpp"

namespace proxlag {

class Lifting {
public:
    /// For the problem's variables divided by `units`. It allocates only where the structure has grown.
    void read(const Problem& problem, ConstVectorRef units);

    [[nodiscard]] Index variables() const { return std::ssize(lower); }
    [[nodiscard]] Index rows() const { return std::ssize(row_lower); }

    /// What the terms add to the objective at the lifted x.
    [[nodiscard]] double value(ConstVectorRef x) const;
    void add_gradient(double weight, ConstVectorRef x, VectorRef gradient) const;
    /// Sets the new rows among all.
    void evaluate_rows(ConstVectorRef x, VectorRef all_rows) const;
    void add_transposed_product(ConstVectorRef all_multipliers, VectorRef out) const;
    /// Tells each term with a matrix the multipliers of its rows, which carry the objective's weight.
    void hand_duals_to_terms(const Problem& problem, ConstVectorRef units, double weight,
                             ConstVectorRef all_multipliers);

    /// Of all variables and rows. A row in a cone has no bounds.
    std::vector<double> lower, upper, row_lower, row_upper;
    /// The problem's own come first.
    std::vector<Cone> cones;
    /// The slope of each new variable, and the curvature of each of the problem's.
    std::vector<double> costs, ridges;
    /// The Jacobian of the new rows, numbered among all.
    Sparsity pattern;
    std::vector<double> entries;

private:
    Index add_variable(double least, double cost);
    Index add_row(double least, double most, double constant = 0);
    void add_entry(Index row, Index column, double entry);
    void add_term(const Problem::Term& term, const ConicForm& form, double unit);
    /// Adds entry k of the term's u to a row.
    void add_argument(Index row, const Problem::Term& term, const ConicForm& form, Index k);

    Index own_variables_ = 0, own_rows_ = 0;
    std::vector<double> constants_, dual_;
    /// The row of each entry of u, for the terms with a matrix in turn.
    std::vector<Index> argument_rows_;
};

}  // namespace proxlag
