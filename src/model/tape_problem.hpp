#pragma once

#include <optional>

#include "model/derivative_matrix.hpp"
#include "problem/differences/inexact_derivatives.hpp"
#include "problem/model_facts.hpp"
#include "proxlag/model.hpp"

namespace proxlag::model {

/// The functions of a Problem, with all their derivatives, from a tape. A Jacobian or Hessian that would
/// be far larger than the model itself is offered only through products.
class TapeProblem : public ModelProblem, public ModelFacts, private InexactDerivatives {
public:
    TapeProblem(Graph& graph, Index variable_count, Scalar objective, const std::vector<Scalar>& constraints);

    double objective(ConstVectorRef x) override;
    void gradient(ConstVectorRef x, VectorRef out) override;
    void constraints(ConstVectorRef x, VectorRef out) override;
    double objective_and_constraints(ConstVectorRef x, VectorRef out) override;
    void jacobian_transpose_product(ConstVectorRef x, ConstVectorRef v, VectorRef out) override;
    std::optional<Sparsity> jacobian_sparsity() override;
    void jacobian(ConstVectorRef x, VectorRef entries) override;
    std::optional<Sparsity> hessian_sparsity() override;
    void hessian(ConstVectorRef x, double weight, ConstVectorRef y, VectorRef entries) override;
    [[nodiscard]] bool has_hessian_product() const override { return has_curvature_; }
    void hessian_product(ConstVectorRef x, double weight, ConstVectorRef y, ConstVectorRef v,
                         VectorRef out) override;

    [[nodiscard]] bool has_partial_gradient() const override;
    void partial_gradient(ConstVectorRef x, const std::vector<bool>& wanted, VectorRef out) override;
    void partial_hessian_product(ConstVectorRef x, double weight, ConstVectorRef y, ConstVectorRef v,
                                 const std::vector<bool>& wanted, VectorRef out) override;
    [[nodiscard]] bool has_linear_constraints() override;
    [[nodiscard]] bool has_quadratic_objective() override;

    [[nodiscard]] bool has_costly_jacobian() const override { return jacobian_ && jacobian_->is_costly(); }
    [[nodiscard]] Index evaluation_size() const override;
    bool hessian_diagonal(ConstVectorRef x, ConstVectorRef y, VectorRef out) override;
    std::optional<DenseHessian> dense_hessian() override;
    void allow_dense_hessian() override { allows_dense_hessian_ = true; }
    [[nodiscard]] bool has_external_functions() const override { return !tape_.calls.empty(); }
    [[nodiscard]] bool has_estimated_hessian() const override;
    [[nodiscard]] bool is_fit() override { return tape_.is_fit(); }
    void gauss_newton_hessian(ConstVectorRef x, double weight, ConstVectorRef y, VectorRef entries) override;
    [[nodiscard]] Index variable_of_row(Index row) const override { return variables_of_rows_[row]; }

    [[nodiscard]] ModelFacts* model_facts() final { return this; }

    [[nodiscard]] InexactDerivatives* inexact_derivatives() final {
        return has_external_functions() ? this : nullptr;
    }
    Tape& tape() { return tape_; }
    /// The product with the Gauss-Newton Hessian of the objective.
    void gauss_newton_product(ConstVectorRef x, ConstVectorRef v, VectorRef out);

protected:
    void refresh(const PassiveValues& passive);

private:
    void restart_differences() override;
    [[nodiscard]] bool has_differences() const override;
    bool refine_differences(bool has_stalled) override;
    [[nodiscard]] bool has_rough_differences() const override;
    [[nodiscard]] bool has_doubtful_differences() const override;
    void hold_jacobians(bool holds) override;
    void gradient_errors(double weight, ConstVectorRef y, ErrorSources sources, VectorRef out) override;
    double value_noise(double weight, ConstVectorRef y) override;

    [[nodiscard]] bool has_call_with(ExternalCall::Curvature curvature) const;
    void compute_hessian(ConstVectorRef x, double weight, ConstVectorRef y, VectorRef entries,
                         Tape::Curving curving);
    void pull_back_lagrangian(double weight, ConstVectorRef y);
    void pull_back_objective(ConstVectorRef x, const std::vector<bool>* wanted, VectorRef out);
    void multiply_by_hessian(ConstVectorRef v, const std::vector<bool>* wanted, VectorRef out);
    void prepare_curvature();
    /// Brings curvature_ up to date for these arguments.
    void update_curvature(ConstVectorRef x, double weight, ConstVectorRef y);

    Tape tape_;
    std::vector<int> variables_of_rows_;
    Vector adjoints_, changes_;
    bool constraints_are_direct_ = true, allows_dense_hessian_ = false, has_curvature_ = true;
    /// Empty without external functions. The second holds the adjoints at the last gradient_errors().
    Vector errors_, noise_weights_;
    std::optional<Tape::Degrees> degrees_;
    /// Null until asked for, and where no chain rule is needed.
    std::unique_ptr<DerivativeMatrix> jacobian_, hessian_;

    std::optional<Curvature> curvature_;
    Vector curvature_x_, curvature_y_;
    std::optional<double> curvature_weight_;
};

}  // namespace proxlag::model
