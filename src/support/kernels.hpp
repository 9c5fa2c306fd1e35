// Fused vector loops, compiled for each instruction set.
#pragma once

#include "proxlag/types.hpp"

namespace proxlag {
struct ProxStep;
}

namespace proxlag::kernels {

/// The maximum norm, or NaN if an entry is.
double max_norm(const double* v, Index size);
bool all_finite(const double* v, Index size);
bool is_within(const double* x, const double* lower, const double* upper, Index size);
double dot(const double* a, const double* b, Index size);

/// The sum of a[k] b[indices[k]].
double gathered_dot(const double* a, const int* indices, const double* b, Index size);
double gathered_sum(const int* indices, const double* b, Index size);

/// y += factor x.
void add_scaled(double factor, const double* x, double* y, Index size);

/// y += the sum of four columns, each times its factor.
void add_four(const double* factors, const double* const* columns, double* y, Index size);

/// s'y, s's and y'y over the entries that `mask` marks with 1 rather than 0.
struct PairProducts {
    double curvature, squared_move, squared_change;
};
PairProducts pair_products(const double* s, const double* y, const double* mask, Index size);

/// y += factor x where the mask says so. Returns next'y, for the next step of a recursion.
double add_then_dot(double factor, const double* x, const double* mask, double* y, const double* next,
                    Index size);

/// l1 |x| + l2 x^2 / 2 on [lower, upper], for every variable.
struct Shrinkage {
    double l1 = 0, l2 = 0, lower = -infinity, upper = infinity;
};

/// Sets x to the prox at z, and returns the term's value there.
double shrink(const Shrinkage& term, const double* z, double step, double* x, Index size);

/// The whole of a forward-backward step in one pass, for g = the term + the bounds: all of `point` but the
/// values of psi, from its x, gradient and step.
void forward_backward(const Shrinkage& term, const double* lower, const double* upper, ProxStep& point);

}  // namespace proxlag::kernels
