#pragma once

#include "model/imported_function.hpp"
#include "model/kernel.hpp"

namespace proxlag::model {

/// What the kernels are to a formula, for an imported function.
class ImportedCall {
public:
    /// Argument k is the input `inputs[k]`, and an input may stand for several.
    ImportedCall(std::shared_ptr<const ImportedFunction> function, std::vector<int> inputs);

    /// The outputs of order 2 are the pairs of inputs (k, l <= k), row after row.
    void run(int order, const Kernel::Lanes& lanes);

private:
    void add_hessian(double weight, double* outputs, Index stride) const;

    std::shared_ptr<const ImportedFunction> function_;
    std::vector<int> inputs_;
    Index input_count_;
    std::vector<double> arguments_, gradient_, hessian_;
};

}  // namespace proxlag::model
