#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "model/imported_call.hpp"

namespace proxlag::model {

/// A small nonlinear function that a model may use many times, with other inputs and constants.
class Pattern {
public:
    /// A leaf has its number in `a`: Op::variable is an input, Op::parameter a slot for a constant.
    /// Other steps refer to earlier ones, and the last is the result.
    struct Step {
        Op op;
        int a, b;
    };

    /// `imported` is the function that the last step calls, if it is a call.
    Pattern(std::vector<Step> steps, std::shared_ptr<const ImportedFunction> imported);

    [[nodiscard]] const std::vector<Step>& steps() const { return steps_; }
    [[nodiscard]] int input_count() const { return input_count_; }
    [[nodiscard]] int slot_count() const { return slot_count_; }

    /// As a polynomial in its inputs, with 3 for anything above 2.
    [[nodiscard]] int degree() const;

    /// The second derivatives that are not always zero, each pair of inputs once.
    const std::vector<std::pair<int, int>>& hessian_pairs();

    void values(const Kernel::Lanes& lanes) { imported_ ? imported_->run(0, lanes) : value_.run(lanes); }
    void gradients(const Kernel::Lanes& lanes) {
        imported_ ? imported_->run(1, lanes) : gradient_.run(lanes);
    }
    /// After hessian_pairs(), and in their order.
    void hessians(const Kernel::Lanes& lanes) { imported_ ? imported_->run(2, lanes) : hessian_.run(lanes); }

    /// Whether it is a function of the square of a residual alone, or Huber's of one.
    [[nodiscard]] bool is_loss() const { return is_loss_; }
    /// The same as hessians(), but a loss takes its residual as linear, and its own curvature as at least
    /// zero.
    void gauss_newton_hessians(const Kernel::Lanes& lanes);

private:
    Scalar rebuild(Graph& graph) const;
    [[nodiscard]] std::vector<int> inputs_of_arguments() const;

    std::vector<Step> steps_;
    int input_count_ = 0, slot_count_ = 0;
    bool is_loss_ = false;
    Kernel value_, gradient_, hessian_;
    std::optional<Kernel> gauss_newton_;
    std::optional<std::vector<std::pair<int, int>>> hessian_pairs_;
    std::optional<ImportedCall> imported_;
};

}  // namespace proxlag::model
