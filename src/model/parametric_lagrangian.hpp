// A model's Lagrangian as a function of some parameters p as well:
//
//     L(x, y, s, p) = f(x, p) + y'c(x, p) + s't(p),
//
// where t lists the bounds and the terms' arguments that follow parameters. So one product with its Hessian
// gives the derivatives of grad f + J'y, of c and of t along a change of p, and another gives their
// transpose.
#pragma once

#include "model/built_model.hpp"

namespace proxlag::model {

/// `entries` and `followers` are the numbers of p and t among the passive values.
std::unique_ptr<BuiltModel> parametric_lagrangian(const Tape& tape, const PassiveValues& passive,
                                                  const std::vector<int>& entries,
                                                  const std::vector<int>& followers);

}  // namespace proxlag::model
