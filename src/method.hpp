#pragma once

#include <string>

#include "alm/augmented_lagrangian.hpp"
#include "proxlag/solver.hpp"

namespace proxlag {

/// What the outer loop runs with, once every choice that the user left to the solver is made.
struct Method {
    Options options;
    /// The inner solver and the policies.
    Extensions parts;
    std::string description;
    /// A much larger first penalty that is worth a try, or zero.
    double sqp_penalty = 0;
};

/// Whether the user has supplied a solver, a direction or a policy.
bool has_own_parts(const Extensions& extensions);

Method choose_method(const Options& options, const Extensions& extensions, AugmentedLagrangian& lagrangian);

}  // namespace proxlag
