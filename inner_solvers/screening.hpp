// A working-set method: it frees the variables with the largest dist(-grad_j psi(x), subdifferential of g_j),
// solves for the free ones, and repeats. Compare Bertrand et al., "Beyond L1: faster and better sparse models
// with skglm", NeurIPS (2022).
#pragma once

#include <memory>

#include "problem/curved_subproblem.hpp"

namespace proxlag {

/// Runs a first-order method with most of the variables that sit on a kink or a bound fixed there, so that
/// their entries of the gradient are not needed. Between runs, the whole gradient says which to release.
class Screening final : public InnerSolver, private Subproblem {
public:
    explicit Screening(std::shared_ptr<InnerSolver> method) : method_(std::move(method)) {}

    /// The subproblem must be a CurvedSubproblem whose g has pieces.
    InnerResult solve(Subproblem& subproblem, VectorRef x, const InnerRequest& request) override;

private:
    struct Parameters;

    /// Sets `violations_` and `fixing_gradient_`, and returns the residual of the whole subproblem.
    double measure_violations(ConstVectorRef x);
    /// Marks the variables that may move, and returns how many.
    Index select_free();

    double value(ConstVectorRef x) override { return whole_->value(x); }
    void gradient(ConstVectorRef x, VectorRef out) override;
    Regularizer& nonsmooth() override { return whole_->nonsmooth(); }
    double round_off(double value) override { return whole_->round_off(value); }
    double stationarity(ConstVectorRef x, ConstVectorRef gradient, ConstVectorRef subgradient,
                        double step) override {
        return whole_->stationarity(x, gradient, subgradient, step);
    }
    bool proceed(const InnerIterate& iterate) override;
    void forward_backward(ProxStep& point) override { whole_->forward_backward(point); }
    [[nodiscard]] bool has_hessian_product() const override { return whole_->has_hessian_product(); }
    void hessian_product(ConstVectorRef x, ConstVectorRef v, VectorRef out) override;

    std::shared_ptr<InnerSolver> method_;
    CurvedSubproblem* whole_ = nullptr;
    std::vector<Piece> pieces_;
    std::vector<bool> is_free_;
    /// The distance of each variable's negative gradient from the subdifferential of g. Infinite off kinks
    /// and bounds.
    Vector violations_, sorted_violations_;
    /// A gradient under which the fixed variables stay where they are.
    Vector fixing_gradient_, gradient_;
    double fixed_residual_ = 0;
    InnerResult total_;
};

}  // namespace proxlag
