// Solves Scholtes's relaxations for t = 1, 0.1, ..., each from the last.
#pragma once

#include "search/auxiliary_solver.hpp"
#include "search/discrete/interior_path.hpp"

namespace proxlag {

class ProductHomotopy {
public:
    /// `hull` has bounds in place of the disjunctions.
    ProductHomotopy(LocalState& local, Problem& hull, const Disjunctions& disjunctions);

    enum class Variant {
        /// The barrier method takes them for as long as it converges. The user's method goes on from there,
        /// and soon turns to the penalty: the relaxations lose their interior, and the penalty makes
        /// products zero.
        quick,
        /// The user's method takes them all, as they are. It is slower, and fails on other problems.
        plain
    };
    /// At x, whose rows are c.
    void start(ConstVectorRef x, ConstVectorRef c, Variant variant, double first_bound);

    enum class Step {
        on_the_way,
        /// The point is so nearly in the sets that its branch is worth a try.
        near_a_branch,
        /// There is nothing more to be had.
        ended
    };
    /// Solves the next relaxation. Writes its point and multipliers, and the entries of c that belong to
    /// unions.
    Step step(VectorRef x, VectorRef multipliers, VectorRef c);

private:
    struct Parameters;

    /// Returns the violation.
    double solve_by_users_method();

    LocalState& local_;
    std::unique_ptr<ProductRelaxation> problem_;
    /// Made when first needed.
    std::optional<InteriorPath> path_;
    std::optional<AuxiliarySolver> solver_;
    Vector x_, multipliers_;
    ProductRelaxation::Level level_{0};
    Variant variant_ = Variant::quick;
    double largest_product_ = infinity;
    int failures_ = 0;
    bool is_interior_ = false, is_warm_ = false, is_finishing_ = false;
};

}  // namespace proxlag
