// Scholtes's relaxation of unions of boxes. Each of their rows is, or gets, a variable s = c(x) in the boxes'
// hull. A pair such as 0 <= a, 0 <= b, a b = 0 then becomes
//
//     a b <= t,
//
// and any other union gets a weight w_k >= 0 for each box, with sum(w) = 1 and
//
//     w_k (how far s is beyond a bound of box k) <= t.
//
// At t = 0 either is exact. So is a large enough penalty rho a b in the objective, where a b cannot be
// negative. The new variables and rows follow the problem's own.
#pragma once

#include "reformulate/disjunctions.hpp"

namespace proxlag {

class ProductRelaxation final : public Problem {
public:
    /// `hull` has bounds in place of the disjunctions.
    static std::unique_ptr<ProductRelaxation> of(Problem& hull, const Disjunctions& disjunctions);

    /// sign (x[variable] - offset).
    struct Factor {
        Index variable;
        double sign, offset;

        [[nodiscard]] double at(ConstVectorRef x) const { return sign * (x[variable] - offset); }
        bool operator==(const Factor&) const = default;
    };
    struct Layout {
        /// The row that each new variable equals, or -1 for a weight.
        std::vector<Index> rows;
        /// Each row of a union, with the variable that equals it.
        std::vector<std::pair<Index, Index>> copies;
        std::vector<std::pair<Factor, Factor>> products;
        /// The first and the number of each union's weights.
        std::vector<std::pair<Index, Index>> weights;
    };
    ProductRelaxation(Problem& hull, Layout layout);

    /// Copies the hull's bounds and terms, and starts at x, whose rows are c.
    void synchronise(ConstVectorRef x, ConstVectorRef c);
    struct Level {
        double bound;
        /// With a penalty, the products that cannot be negative keep this bound.
        double penalty = 0, bound_under_penalty = 0;
    };
    void set_level(const Level& level) { level_ = level; }
    [[nodiscard]] Index product_count() const { return std::ssize(layout_.products); }
    [[nodiscard]] double largest_product(ConstVectorRef x) const;
    /// Sets the entries of c that belong to unions.
    void copy_rows(ConstVectorRef x, VectorRef c) const;

    double objective(ConstVectorRef x) override { return hull_.objective(own(x)) + penalty_at(x); }
    void gradient(ConstVectorRef x, VectorRef out) override;
    double objective_and_constraints(ConstVectorRef x, VectorRef out) override;
    void jacobian_transpose_product(ConstVectorRef x, ConstVectorRef v, VectorRef out) override;
    std::optional<Sparsity> jacobian_sparsity() override;
    void jacobian(ConstVectorRef x, VectorRef entries) override;
    std::optional<Sparsity> hessian_sparsity() override;
    void hessian(ConstVectorRef x, double weight, ConstVectorRef y, VectorRef entries) override;

private:
    [[nodiscard]] VectorView own(ConstVectorRef x) const { return x.head(own_variables_); }
    [[nodiscard]] double penalty_on(Index product) const {
        return is_nonnegative_[product] ? level_.penalty : 0;
    }
    [[nodiscard]] double penalty_at(ConstVectorRef x) const;
    /// Calls visit(row, variable, derivative) for each new entry of the Jacobian.
    template <class Visit>
    void for_each_entry(ConstVectorRef x, Visit&& visit) const;

    Problem& hull_;
    Layout layout_;
    Index own_variables_, first_product_, new_entries_ = 0;
    Level level_{0};
    /// Whether each product is of two factors that the bounds keep from being negative.
    std::vector<bool> is_nonnegative_;
};

}  // namespace proxlag
