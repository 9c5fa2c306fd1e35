#pragma once

#include <functional>
#include <optional>

#include "proxlag/problem.hpp"

namespace proxlag {

/// The functions of a Problem, as lambdas. Each means what the method of that name does.
struct Functions {
    std::function<double(ConstVectorRef x)> objective{};
    std::function<void(ConstVectorRef x, VectorRef out)> gradient{};
    std::function<void(ConstVectorRef x, VectorRef out)> constraints{};
    std::function<void(ConstVectorRef x, ConstVectorRef v, VectorRef out)> jacobian_transpose_product{};
    std::function<void(ConstVectorRef x, VectorRef entries)> jacobian{};
    /// Sparsity::dense if left out.
    std::optional<Sparsity> jacobian_sparsity{};
    std::function<void(ConstVectorRef x, double weight, ConstVectorRef y, VectorRef entries)> hessian{};
    /// Sparsity::lower_triangle if left out.
    std::optional<Sparsity> hessian_sparsity{};
    std::function<void(ConstVectorRef x, double weight, ConstVectorRef y, ConstVectorRef v, VectorRef out)>
        hessian_product{};
};

class FunctionProblem final : public Problem {
public:
    /// Throws InputError if a function that the problem needs is missing.
    FunctionProblem(Index variable_count, Index constraint_count, Functions functions);

    double objective(ConstVectorRef x) override;
    void gradient(ConstVectorRef x, VectorRef out) override;
    void constraints(ConstVectorRef x, VectorRef out) override;
    void jacobian_transpose_product(ConstVectorRef x, ConstVectorRef v, VectorRef out) override;
    std::optional<Sparsity> jacobian_sparsity() override;
    void jacobian(ConstVectorRef x, VectorRef entries) override;
    std::optional<Sparsity> hessian_sparsity() override;
    void hessian(ConstVectorRef x, double weight, ConstVectorRef y, VectorRef entries) override;
    [[nodiscard]] bool has_hessian_product() const override;
    void hessian_product(ConstVectorRef x, double weight, ConstVectorRef y, ConstVectorRef v,
                         VectorRef out) override;

private:
    Functions functions_;
};

}  // namespace proxlag
