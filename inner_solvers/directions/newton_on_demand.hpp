#pragma once

#include <memory>

#include "inner_solvers/directions/newton_cg.hpp"

namespace proxlag {

/// For a factor that is costly but affordable. Conjugate gradients make the steps until one of them takes
/// longer than a factorisation would, and `factored` makes the rest.
class NewtonOnDemand final : public Direction {
public:
    NewtonOnDemand(std::shared_ptr<Direction> factored, Index products_per_factorisation)
        : factored_(std::move(factored)), products_per_factorisation_(products_per_factorisation) {}

    void start(Subproblem& subproblem, Index size, const InnerRequest& request) override {
        matrix_free_.start(subproblem, size, request);
        factored_->start(subproblem, size, request);
        if (!request.keep_memory) factors_ = false;
    }

    bool propose(Subproblem& subproblem, const ProxStep& from, double threshold, VectorRef target) override {
        factors_ = factors_ || matrix_free_.products() > products_per_factorisation_;
        return in_use().propose(subproblem, from, threshold, target);
    }

    void adjust(VectorRef trial) override { in_use().adjust(trial); }
    void accept(const ProxStep& from, const ProxStep& to, double fraction) override {
        in_use().accept(from, to, fraction);
    }
    [[nodiscard]] bool uses_bar_gradient() const override { return true; }
    [[nodiscard]] bool wants_to_continue() const override {
        return factors_ && factored_->wants_to_continue();
    }
    [[nodiscard]] Index patience() const override { return matrix_free_.patience(); }

private:
    Direction& in_use() { return factors_ ? *factored_ : matrix_free_; }

    NewtonCgDirection matrix_free_;
    std::shared_ptr<Direction> factored_;
    Index products_per_factorisation_;
    bool factors_ = false;
};

}  // namespace proxlag
