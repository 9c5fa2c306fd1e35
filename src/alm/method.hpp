#pragma once

#include <string>

#include "alm/factor_cost.hpp"
#include "linalg/kkt_solver.hpp"
#include "problem/augmented_lagrangian.hpp"
#include "proxlag/solver.hpp"

namespace proxlag {

/// What the outer loop runs with, once every choice that the user left to the solver is made.
struct Method {
    Options options;
    /// As the user gave them.
    Options given{};
    Extensions given_parts{};
    /// The inner solver and the policies.
    Extensions parts;
    /// Of the inner solver, and of the outer loop with it.
    std::string inner_name{}, name{};
    /// A much larger first penalty that is worth a try, or zero.
    double sqp_penalty = 0;
    /// Whether the inner solver needs the variables in units that even out the curvature.
    bool scales_by_curvature = false;
    /// Whether the first penalty is lowered to suit the slope of the terms.
    bool fits_penalty_to_terms = false;
    /// Whether the options let a relaxation of this problem have the barrier method.
    bool allows_barrier = false;
    /// Whether the problem fits a few variables to much data, so that its Hessian is not worth forming.
    bool spares_hessian = false;
    /// What Newton directions are solved with, or null if they are not used.
    std::shared_ptr<KktSolver> kkt{};
    /// Set while products stand in for a factor that may yet take over.
    std::optional<ProductAllowance> product_allowance{};
    /// Whether it has taken over, so that no cost is too high any more.
    bool has_earned_factor = false;
    /// For the quasi-Newton and Gauss-Newton phases, or null if the problem or the options rule those out.
    std::shared_ptr<ModelSolver> model_solver{};
};

/// Whether the user has supplied a solver, a direction or a policy.
bool has_own_parts(const Extensions& extensions);

/// `alm` if the options say so, or name a part that the other methods would leave no say.
AlgorithmKind algorithm_of(const Options& options, const Extensions& extensions);

/// Where a Newton matrix could be factored: after products have had their chance, at once, or because they
/// have had it.
enum class Factoring { if_cheaper, at_once, earned };

Method choose_method(const Options& options, const Extensions& extensions, AugmentedLagrangian& lagrangian,
                     Factoring factoring);

}  // namespace proxlag
