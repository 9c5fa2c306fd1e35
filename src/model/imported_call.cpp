#include "model/imported_call.hpp"

#include <algorithm>

#include "support/numeric.hpp"

namespace proxlag::model {
namespace {

Index triangle_size(Index rows) { return rows * (rows + 1) / 2; }

}  // namespace

ImportedCall::ImportedCall(std::shared_ptr<const ImportedFunction> function, std::vector<int> inputs)
    : function_(std::move(function)),
      inputs_(std::move(inputs)),
      input_count_(std::ranges::max(inputs_) + 1),
      arguments_(inputs_.size()),
      gradient_(inputs_.size()),
      hessian_(triangle_size(count(inputs_))) {}

void ImportedCall::run(int order, const Kernel::Lanes& lanes) {
    const Index outputs = order == 0 ? 1 : order == 1 ? input_count_ : triangle_size(input_count_);
    std::fill_n(lanes.outputs, outputs * lanes.count, 0.0);
    for (Index lane = 0; lane < lanes.count; ++lane) {
        const double weight = lanes.weights[lane];
        if (weight == 0) continue;
        for (Index k = 0; k < count(inputs_); ++k)
            arguments_[k] = lanes.values[lanes.inputs[inputs_[k] * lanes.count + lane]];
        const double value = function_->evaluate(arguments_, order >= 1 ? gradient_ : std::span<double>(),
                                                 order == 2 ? hessian_ : std::span<double>());
        double* const out = lanes.outputs + lane;
        if (order == 0) *out = weight * value;
        for (Index k = 0; order == 1 && k < count(inputs_); ++k)
            out[inputs_[k] * lanes.count] += weight * gradient_[k];
        if (order == 2) add_hessian(weight, out, lanes.count);
    }
}

void ImportedCall::add_hessian(double weight, double* outputs, Index stride) const {
    for (Index j = 0; j < count(inputs_); ++j) {
        for (Index i = 0; i <= j; ++i) {
            const auto [low, high] = std::minmax(inputs_[i], inputs_[j]);
            const double both_halves = i != j && low == high ? 2 : 1;
            outputs[(triangle_size(high) + low) * stride] +=
                both_halves * weight * hessian_[triangle_size(j) + i];
        }
    }
}

}  // namespace proxlag::model
