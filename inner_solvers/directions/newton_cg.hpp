// Minimises the product model face by face, within |d| <= radius. On each face, conjugate gradients with the
// diagonal as preconditioner run until the residual has fallen tenfold, or the step has clearly left the
// face. A projected search then finds the next face. Lin and Moré, "Newton's method for large
// bound-constrained optimization problems", SIAM J. Optim. 9 (1999); Steihaug, SIAM J. Numer. Anal. 20
// (1983).
#pragma once

#include "inner_solvers/directions/product_model.hpp"

namespace proxlag {

/// A Newton step at x_bar that needs no factor. It uses products with the Hessian where the problem has them,
/// and differences of gradients otherwise.
class NewtonCgDirection final : public Direction {
public:
    void start(Subproblem& subproblem, Index size, const InnerRequest& request) override;
    bool propose(Subproblem& subproblem, const ProxStep& from, double threshold, VectorRef target) override;
    void adjust(VectorRef trial) override { free_.confine(trial); }
    void accept(const ProxStep& from, const ProxStep& to, double fraction) override;
    [[nodiscard]] bool uses_bar_gradient() const override { return true; }
    [[nodiscard]] bool wants_to_continue() const override { return has_only_bounds_ && !was_shortened_; }
    [[nodiscard]] Index patience() const override;

private:
    struct Parameters;

    enum class FaceEnd { inside, on_radius };

    /// Sets direction_, and its product with H.
    FaceEnd conjugate_gradients();
    [[nodiscard]] double wanted_reduction(double gradient_norm);
    /// The length along conjugate_ at which the whole step reaches the radius.
    [[nodiscard]] double length_to_radius() const;
    struct Sums {
        double squared_residual, squared_step;
        bool leaves_face;
    };
    Sums advance(double length);
    /// False if no part of the direction lowers the model.
    bool projected_search();
    void backtrack(Subproblem& subproblem, const ProxStep& from, VectorRef target);

    FreeVariables free_;
    ProductModel model_;
    Vector gradient_;
    /// Vectors of the face.
    Vector direction_, direction_product_, residual_, conjugate_, smooth_product_, product_, move_;
    bool has_only_bounds_ = false, was_shortened_ = false;
    double radius_ = 0, length_ = 0, tolerance_ = 0, largest_gradient_norm_ = 0;
};

}  // namespace proxlag
