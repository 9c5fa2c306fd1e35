#pragma once

#include "linalg/kkt_solver.hpp"
#include "problem/hessian_operator.hpp"
#include "proxlag/inner_solver.hpp"

namespace proxlag {

/// A subproblem that knows its structure, which Newton directions and screening need.
class CurvedSubproblem : public Subproblem {
public:
    [[nodiscard]] CurvedSubproblem* curved() final { return this; }

    /// What keeps Newton directions from this problem, or null.
    virtual const char* obstacle_to_newton() = 0;
    /// The solver for the model's matrix, which is ordered when first asked for.
    virtual const std::shared_ptr<KktSolver>& kkt() = 0;

    /// The second-order model with an operator in the place of its Hessian, or null if there is none. It
    /// lasts until another point is evaluated.
    virtual const KinkedModel* model_with_operator(ConstVectorRef x) = 0;
    virtual HessianOperator& hessian_operator() = 0;
    /// To be called for products with the model's matrices, with the entries that they read.
    virtual void note_work(Index entries) = 0;

    /// What the model's (Jd)_i stand for: how far the rows really move between its x and `point`.
    virtual void row_change(ConstVectorRef point, VectorRef out) = 0;

    /// The gradient that psi has at `point` if the rows' multipliers are these. It may overwrite the model's
    /// Jacobian.
    virtual void lagrangian_gradient(ConstVectorRef point, ConstVectorRef multipliers, VectorRef out) = 0;

    /// Receives the multipliers of the model's rows at its minimiser. They estimate weight_i dist_i at the
    /// next iterate with none of the noise that a large weight amplifies.
    virtual void take_multipliers(ConstVectorRef multipliers, double step_length) = 0;

    /// The gradient of psi, of which only the wanted entries need be right.
    virtual void partial_gradient(ConstVectorRef x, const std::vector<bool>& wanted, VectorRef out) = 0;

    /// Those of g, with any kinks that have been found inside psi.
    virtual void pieces(ConstVectorRef x, Piece* out) = 0;
    /// Whether g is just a box, so that a prox can find nothing that the model does not know.
    [[nodiscard]] virtual bool has_only_bounds() const = 0;

    /// To be called before each factorisation, which is counted and may be refused for lack of time.
    virtual void note_factorization() = 0;
    /// To be called when a model was not convex on the face that its step lies on.
    virtual void note_nonconvexity() = 0;
    /// To be called when primal-dual steps have not found the active set. Returns whether to search on.
    virtual bool note_unsettled_active_set() = 0;
};

/// Minimises convex models, with the subproblem's g, one after another. An equation may have a negative
/// weight.
class ModelSolver {
public:
    virtual ~ModelSolver() = default;

    /// Forgets the last model's working set.
    virtual void restart() = 0;
    /// False if the linear algebra fails.
    virtual bool minimise(CurvedSubproblem& subproblem, const KinkedModel& model, ConstVectorRef x) = 0;
    /// False if the last model had to be made so.
    [[nodiscard]] virtual bool is_convex() const = 0;
    [[nodiscard]] virtual const Vector& step() const = 0;
    [[nodiscard]] virtual const Vector& multipliers() const = 0;
};

}  // namespace proxlag
