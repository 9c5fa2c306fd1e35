// The steepest ray of a convex problem with linear rows and f = c'x + x'Qx / 2:
//     minimise c'd + g∞(d) + |d|^2 / 2   subject to   J d in D∞,  Q d = 0,
// where g∞(d) = lim g(t d) / t and D∞ = lim D / t. The solution is zero unless the objective falls without
// end: Rockafellar, "Convex Analysis", sections 8 and 27. The limits are taken at a huge t, which any term or
// set allows.
#pragma once

#include "problem/augmented_lagrangian.hpp"
#include "problem/iterate.hpp"

namespace proxlag {

/// In the solver's units, with slopes of at most 1.
class RecessionProblem final : public Problem {
public:
    /// Whether the problem is of that kind, has matrices, and has a variable that is not bounded.
    static bool suits(AugmentedLagrangian& lagrangian);

    RecessionProblem(AugmentedLagrangian& lagrangian, const Iterate& iterate);

    /// The ray that a solution shows, if each row holds along it to the round-off of its terms.
    std::optional<Vector> ray_from(const Vector& d, double objective_at_d);

    double objective(ConstVectorRef d) override { return slope_.dot(d) + d.squaredNorm() / 2; }
    void gradient(ConstVectorRef d, VectorRef out) override { out = slope_ + d; }
    void constraints(ConstVectorRef d, VectorRef out) override { out = rows_ * d; }
    void jacobian_transpose_product(ConstVectorRef /*d*/, ConstVectorRef v, VectorRef out) override {
        out = rows_.transpose() * v;
    }
    std::optional<Sparsity> jacobian_sparsity() override;
    void jacobian(ConstVectorRef /*d*/, VectorRef entries) override { entries = entries_of(rows_); }
    std::optional<Sparsity> hessian_sparsity() override;
    void hessian(ConstVectorRef /*d*/, double weight, ConstVectorRef /*y*/, VectorRef entries) override {
        entries.setConstant(weight);
    }
    [[nodiscard]] bool has_hessian_product() const override { return true; }
    void hessian_product(ConstVectorRef /*d*/, double weight, ConstVectorRef /*y*/, ConstVectorRef v,
                         VectorRef out) override {
        out = weight * v;
    }
    [[nodiscard]] bool has_linear_constraints() override { return true; }
    [[nodiscard]] bool has_quadratic_objective() override { return true; }

private:
    struct Parameters;

    RecessionProblem(AugmentedLagrangian& lagrangian, const SparseMatrix& rows);
    bool keeps_rows(const Vector& d);

    /// J, and below it the rows of Q that are not zero.
    SparseMatrix rows_;
    Vector slope_;
};

}  // namespace proxlag
