#pragma once

#include "proxlag/problem.hpp"

namespace proxlag {

/// Another problem's f and c, with bounds, terms and sets of its own. It starts with no terms or sets.
/// A derived class may have more rows, after those.
class AuxiliaryProblem : public Problem {
public:
    explicit AuxiliaryProblem(Problem& original, Index more_rows = 0)
        : Problem(original.variable_count(), original.constraint_count() + more_rows), original_(original) {
        copy_bounds();
    }

    void copy_bounds() {
        lower = original_.lower;
        upper = original_.upper;
        constraint_lower.head(original_.constraint_count()) = original_.constraint_lower;
        constraint_upper.head(original_.constraint_count()) = original_.constraint_upper;
    }

    double objective(ConstVectorRef x) override { return original_.objective(x); }
    void gradient(ConstVectorRef x, VectorRef out) override { original_.gradient(x, out); }
    double objective_and_constraints(ConstVectorRef x, VectorRef out) override {
        return original_.objective_and_constraints(x, out);
    }
    void jacobian_transpose_product(ConstVectorRef x, ConstVectorRef v, VectorRef out) override {
        original_.jacobian_transpose_product(x, v, out);
    }
    std::optional<Sparsity> jacobian_sparsity() override { return original_.jacobian_sparsity(); }
    void jacobian(ConstVectorRef x, VectorRef entries) override { original_.jacobian(x, entries); }
    std::optional<Sparsity> hessian_sparsity() override { return original_.hessian_sparsity(); }
    void hessian(ConstVectorRef x, double weight, ConstVectorRef y, VectorRef entries) override {
        original_.hessian(x, weight, y.head(original_.constraint_count()), entries);
    }
    [[nodiscard]] bool has_hessian_product() const override { return original_.has_hessian_product(); }
    void hessian_product(ConstVectorRef x, double weight, ConstVectorRef y, ConstVectorRef v,
                         VectorRef out) override {
        original_.hessian_product(x, weight, y.head(original_.constraint_count()), v, out);
    }
    [[nodiscard]] bool has_partial_gradient() const override { return original_.has_partial_gradient(); }
    void partial_gradient(ConstVectorRef x, const std::vector<bool>& wanted, VectorRef out) override {
        original_.partial_gradient(x, wanted, out);
    }
    [[nodiscard]] bool has_linear_constraints() override {
        return original_.constraint_count() == 0 || original_.has_linear_constraints();
    }
    [[nodiscard]] bool has_quadratic_objective() override { return original_.has_quadratic_objective(); }

    [[nodiscard]] ModelFacts* model_facts() override { return original_.model_facts(); }
    [[nodiscard]] InexactDerivatives* inexact_derivatives() override {
        return original_.inexact_derivatives();
    }

protected:
    [[nodiscard]] Problem& original() const { return original_; }

private:
    Problem& original_;
};

}  // namespace proxlag
