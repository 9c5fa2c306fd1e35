#pragma once

#include <memory>

#include "core/curved_subproblem.hpp"

namespace proxlag {

/// Runs a first-order method with most of the variables that sit on a kink or a bound held there, so that
/// their entries of the gradient are not needed. Between runs, the whole gradient says which to release.
class Screening final : public InnerSolver, private Subproblem {
public:
    explicit Screening(std::shared_ptr<InnerSolver> method) : method_(std::move(method)) {}

    /// The subproblem must be a CurvedSubproblem whose g has pieces.
    InnerResult solve(Subproblem& subproblem, VectorRef x, const InnerRequest& request) override;

private:
    /// Sets `urges_` and `holding_gradient_`, and returns the residual of the whole subproblem.
    double survey(ConstVectorRef x);
    /// Marks the variables that may move, and returns how many.
    Index release();

    double value(ConstVectorRef x) override { return whole_->value(x); }
    void gradient(ConstVectorRef x, VectorRef out) override;
    Regularizer& nonsmooth() override { return whole_->nonsmooth(); }
    double round_off(double value) override { return whole_->round_off(value); }
    double stationarity(ConstVectorRef x, ConstVectorRef gradient, ConstVectorRef subgradient,
                        double step) override {
        return whole_->stationarity(x, gradient, subgradient, step);
    }
    bool proceed(const InnerIterate& iterate) override;

    std::shared_ptr<InnerSolver> method_;
    CurvedSubproblem* whole_ = nullptr;
    std::vector<Piece> pieces_;
    std::vector<bool> released_;
    /// By how much each variable's slope exceeds what its kink or bound can hold. Infinite if nothing holds
    /// it.
    Vector urges_, sorted_urges_;
    /// A gradient under which the held variables stay where they are.
    Vector holding_gradient_, gradient_;
    double held_residual_ = 0;
    InnerResult total_;
};

}  // namespace proxlag
