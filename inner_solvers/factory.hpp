#pragma once

#include <memory>

#include "linalg/kkt_solver.hpp"
#include "problem/curved_subproblem.hpp"
#include "proxlag/inner_solver.hpp"

namespace proxlag {

bool takes_direction(InnerMethod method);

/// Whether it is worth finding out if the problem allows Newton directions.
bool could_use_newton(const Options::Inner& options);

std::shared_ptr<Direction> newton_direction(const std::shared_ptr<KktSolver>& solver);

/// Newton directions by conjugate gradients, for terms that are not separable.
std::shared_ptr<Direction> envelope_newton_direction();

/// PANOC with this direction, and with its workspace ready for so many variables.
std::unique_ptr<InnerSolver> make_panoc(const Options::Inner& options, std::shared_ptr<Direction> direction,
                                        Index variables);

std::shared_ptr<ModelSolver> make_model_solver();

/// For problems with partial gradients. Newton directions are left as they are: they need the whole one.
std::shared_ptr<InnerSolver> with_screening(std::shared_ptr<InnerSolver> method,
                                            const Options::Inner& options);

/// Settings for the outer loop that suit a method.
struct InnerTraits {
    Index iterations_per_subproblem;
    double first_penalty;
    /// The first penalty under the policy `balanced`, or zero if the method does better without that.
    double balanced_penalty = 0;
    double penalty_factor = 10;
    PenaltyKind penalty_policy = PenaltyKind::uniform;
    /// The much larger penalty of the SQP phase, or zero if the method cannot bear one.
    double sqp_penalty = 0;
    /// Without rows the subproblem is the problem, and the limit on subproblems should not cut it short.
    Index iterations_without_rows = iterations_per_subproblem;
    /// A method without directions has one stepsize for all variables.
    bool needs_even_curvature = false;
};
InnerTraits traits_of(const Options::Inner& options);

}  // namespace proxlag
