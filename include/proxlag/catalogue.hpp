#pragma once

#include <memory>

#include "proxlag/regularizer.hpp"
#include "proxlag/set.hpp"

namespace proxlag {

/// Terms of g.
namespace terms {

/// weight |x|_1
std::shared_ptr<Regularizer> l1(double weight);
/// The indicator of [lower, upper].
std::shared_ptr<Regularizer> box(double lower, double upper);

}  // namespace terms

/// Factors of D.
namespace sets {

/// Every row lies in [lower, upper]; equal bounds make an equality.
std::shared_ptr<Set> range(double lower, double upper);

}  // namespace sets

}  // namespace proxlag
