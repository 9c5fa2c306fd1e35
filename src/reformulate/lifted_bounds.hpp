#pragma once

#include <memory>

#include "proxlag/problem.hpp"
#include "proxlag/result.hpp"

namespace proxlag {

/// A problem in which some bounds have become constraints, after its own rows, because the nonsmooth
/// term on those variables has no exact prox within them.
class LiftedBounds final : public Problem {
public:
    /// Null if every term accepts its bounds.
    static std::unique_ptr<LiftedBounds> if_needed(Problem& original);
    LiftedBounds(Problem& original, std::vector<Index> lifted);

    /// Copies what may have changed in the original.
    void synchronise();
    /// Multipliers for this problem. The bound multipliers are optional.
    const Vector& lift(ConstVectorRef multipliers, ConstVectorRef lower_multipliers,
                       ConstVectorRef upper_multipliers);
    /// A result of this problem, as one of the original.
    const Result& lower_result(const Result& result);

    double objective(ConstVectorRef x) override { return original_.objective(x); }
    void gradient(ConstVectorRef x, VectorRef out) override { original_.gradient(x, out); }
    double objective_and_constraints(ConstVectorRef x, VectorRef out) override;
    void jacobian_transpose_product(ConstVectorRef x, ConstVectorRef v, VectorRef out) override;
    std::optional<Sparsity> jacobian_sparsity() override;
    void jacobian(ConstVectorRef x, VectorRef entries) override;
    std::optional<Sparsity> hessian_sparsity() override { return original_.hessian_sparsity(); }
    void hessian(ConstVectorRef x, double weight, ConstVectorRef y, VectorRef entries) override {
        original_.hessian(x, weight, y.head(own_rows_), entries);
    }
    [[nodiscard]] bool has_hessian_product() const override { return original_.has_hessian_product(); }
    void hessian_product(ConstVectorRef x, double weight, ConstVectorRef y, ConstVectorRef v,
                         VectorRef out) override {
        original_.hessian_product(x, weight, y.head(own_rows_), v, out);
    }

    [[nodiscard]] bool has_linear_constraints() override {
        return own_rows_ == 0 || original_.has_linear_constraints();
    }
    [[nodiscard]] bool has_quadratic_objective() override { return original_.has_quadratic_objective(); }

private:
    Problem& original_;
    Index own_rows_;
    std::vector<Index> lifted_;
    Vector multipliers_;
    Result result_;
};

}  // namespace proxlag
