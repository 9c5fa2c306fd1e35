// The exact minimiser of weight sum |x_{k+1} - x_k| + |x - z|^2 / 2, in linear time, by Johnson's dynamic
// programming. The least cost of x_0, ..., x_k has a piecewise linear derivative by x_k. Passing on to
// x_{k+1} clips that to [-weight, weight], which removes knots from its ends and adds one to each.
#pragma once

#include "proxlag/types.hpp"

namespace proxlag {

class ChainDenoiser {
public:
    void minimise(ConstVectorRef z, double weight, VectorRef x);

private:
    /// The knots, in order, and what the derivative's slope gains at each.
    Vector knots_, gains_;
    /// x_k is x_{k+1} clipped to these.
    Vector floors_, ceilings_;
};

}  // namespace proxlag
