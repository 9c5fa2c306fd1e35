#pragma once

#include <optional>

#include "proxlag/problem.hpp"

namespace proxlag {

/// Relative differences from central finite differences along random directions. Right derivatives give
/// about 1e-7 or less. An entry is empty if the problem lacks that derivative, and NaN if it is undefined.
struct DerivativeErrors {
    std::optional<double> gradient, jacobian_product, jacobian, hessian_product, hessian;
};

/// Evaluates the problem at x and up to 1e-3 away from it, relative to its entries.
DerivativeErrors check_derivatives(Problem& problem, ConstVectorRef x);

}  // namespace proxlag
