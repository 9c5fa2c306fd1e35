#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "model/kernel.hpp"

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

    explicit Pattern(std::vector<Step> steps);

    [[nodiscard]] const std::vector<Step>& steps() const { return steps_; }
    [[nodiscard]] int input_count() const { return input_count_; }
    [[nodiscard]] int slot_count() const { return slot_count_; }

    /// As a polynomial in its inputs, with 3 for anything above 2.
    [[nodiscard]] int degree() const;

    Kernel value, gradient;

    /// The second derivatives that are not always zero, each pair of inputs once.
    struct Hessian {
        std::vector<std::pair<int, int>> pairs;
        Kernel kernel;
    };
    Hessian& hessian();

private:
    Scalar rebuild(Graph& graph) const;

    std::vector<Step> steps_;
    int input_count_ = 0, slot_count_ = 0;
    std::optional<Hessian> hessian_;
};

}  // namespace proxlag::model
