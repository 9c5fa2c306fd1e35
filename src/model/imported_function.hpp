#pragma once

#include <span>

namespace proxlag::model {

/// A function of several numbers that is not a formula, and gives its own derivatives.
class ImportedFunction {
public:
    virtual ~ImportedFunction() = default;

    /// Fills those of the two that are not empty. The entry (i, j) of the Hessian, for i <= j, is at
    /// i + j (j + 1) / 2. What is undefined is NaN.
    virtual double evaluate(std::span<const double> arguments, std::span<double> gradient,
                            std::span<double> hessian) const = 0;
};

}  // namespace proxlag::model
