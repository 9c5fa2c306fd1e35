// The Newton step minimises
//     m(d) = slope'd + d'(H + diag(curvature) + delta M) d / 2 + sum_j kink_j |d_j - kink_at_j|
//            + sum_i weight_i dist^2((J d)_i, [lower_i, upper_i]) / 2 - constant,
// within bounds on d. Its systems are solved in augmented form, which a large weight does not make
// ill-conditioned: Nocedal and Wright, "Numerical Optimization", 2nd ed., section 17.1.
#pragma once

#include <memory>
#include <vector>

#include "linalg/kkt_solver.hpp"
#include "linalg/regularisation.hpp"
#include "problem/curved_subproblem.hpp"

namespace proxlag {

/// A step d, with the products and the value that the model has there.
struct ModelPoint {
    Vector step, hessian_step, jacobian_step;
    double value = 0;

    void reserve(Index variables, Index rows);
    void reset(Index variables, Index rows);
};

/// The model of psi + g that a Newton step minimises: the kinked model of psi, the pieces of g, and a
/// regularisation term delta sum_j metric_j d_j^2 / 2. Its value at d = 0 is zero.
class StepModel {
public:
    /// Without a solver, the first load() makes one.
    void use(const std::shared_ptr<KktSolver>& solver) { solver_ = solver; }

    void reserve(Index n, Index m);

    /// False if a derivative is undefined.
    bool load(CurvedSubproblem& subproblem, const KinkedModel& model, ConstVectorRef x);

    [[nodiscard]] Index variables() const { return slope.size(); }
    [[nodiscard]] Index rows() const { return row_norms.size(); }
    [[nodiscard]] double diagonal(Index j) const { return curvature[j] + regularisation.value() * metric[j]; }
    /// How far row i is outside its interval after moving by `change`, with a sign.
    [[nodiscard]] double excess(Index i, double change) const {
        return change - std::min(std::max(change, psi->lower[i]), psi->upper[i]);
    }

    enum class Projection { unchanged, clipped };
    /// Sets out = point + step, with each variable stopped at the end of its piece or at its kink.
    Projection project_step(ConstVectorRef point, ConstVectorRef step, VectorRef out) const;

    void update_products(ModelPoint& point) const;
    void update_value(ModelPoint& point) const;

    /// Factors [H + diagonal + extra, J'; J, extra], for the variables and rows that are kept. Corrects the
    /// inertia until the model is convex there, and returns false if that fails.
    bool factor(const Mask& kept, ConstVectorRef extra);
    /// Solves with that matrix. Returns the relative residual.
    double solve(VectorRef x, double accuracy) { return solver_->solve(x, accuracy); }

    [[nodiscard]] bool is_factored() const { return is_factored_; }

    const KinkedModel* psi = nullptr;
    std::vector<Piece> pieces;
    /// The smooth part's first and diagonal second derivatives.
    Vector slope, curvature;
    /// Bounds on d, and the d at which a variable is on its kink.
    Vector lower, upper, kink_at;
    Vector metric, row_norms;
    bool has_kinks = false;
    /// Whether a face has needed an inertia correction since the last load.
    bool is_nonconvex = false;
    Regularisation regularisation;

private:
    struct Parameters;

    CurvedSubproblem* subproblem_ = nullptr;
    std::shared_ptr<KktSolver> solver_;
    Vector shift_;
    bool is_factored_ = false;
};

}  // namespace proxlag
