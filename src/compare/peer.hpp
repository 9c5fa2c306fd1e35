// What the program and its Ipopt module agree on. The module is loaded only by `compare`, so that a
// plain solve does not pay for loading Ipopt and BLAS.
#pragma once

#include "proxlag/solver.hpp"

namespace proxlag {

struct PeerRequest {
    /// Ipopt's `tol`.
    double tolerance;
    double constraint_tolerance;
    double time_limit;
    bool limited_memory;
    /// Told the objective, the violation and the dual residual of each iteration.
    std::function<void(double, double, double)> on_iteration;
};

/// Solves a problem with no nonsmooth terms and no sets. The status is what the peer claims.
using PeerFunction = void(Problem& problem, const PeerRequest& request, Result& result);

/// Throws InputError if the module is missing.
PeerFunction& load_ipopt();

}  // namespace proxlag
