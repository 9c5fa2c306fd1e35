#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "proxlag/expression.hpp"

namespace proxlag {

/// A function that is not a formula, such as a simulator or an FFT, with whichever derivatives it has.
///
/// u holds all entries of all its arguments, and `out` those of its result, each row after row. Return NaN
/// where it is undefined. Exceptions reach the caller of the solve. Problems that are solved on several
/// threads call it from all of them.
struct ExternalFunction {
    /// For messages.
    std::string name = "external";
    /// Of its result.
    Shape shape{};
    std::function<void(ConstVectorRef u, VectorRef out)> value{};

    /// Without a Jacobian or a product with it, differences stand in.
    std::function<void(ConstVectorRef u, VectorRef entries)> jacobian{};
    /// Sparsity::dense if left out. It also lets differences move several entries of u at once.
    std::optional<Sparsity> jacobian_sparsity{};
    /// out = J v, and out = J'w.
    std::function<void(ConstVectorRef u, ConstVectorRef v, VectorRef out)> jacobian_product{};
    std::function<void(ConstVectorRef u, ConstVectorRef w, VectorRef out)> jacobian_transpose_product{};
    /// The Hessian of w'value, times v. Without it, the changes of the Jacobian give an estimate.
    std::function<void(ConstVectorRef u, ConstVectorRef w, ConstVectorRef v, VectorRef out)>
        hessian_product{};

    /// A relative step for the differences. With zero they choose their own.
    double difference_step = 0;
    /// A promise that the value is a fixed matrix times u. The transposed product is then checked against it.
    bool is_linear = false;
};

/// The function's result for these arguments, which may hold variables, parameters and constants.
Expression external(const ExternalFunction& function, const std::vector<Expression>& arguments);

}  // namespace proxlag
