// The part of the certificate that does not depend on units. It sets each row's violation beside the row's
// size, and what the objective could still gain beside the objective. With r the residual of stationarity,
//
//     gain = sum_j r_j reach_j + sum_i |y_i| |c_i - its bound| + the gap of an inexact prox.
//
// With the variables' ranges as reaches, that is the duality gap of a convex problem. Most variables have
// no range, so the reach is the variable's size, or more if neither curvature nor a row would stop it.
#pragma once

#include "certificate/certificate.hpp"
#include "certificate/sizes.hpp"

namespace proxlag {

/// Each is over its tolerance, so that 1 passes.
struct RelativeErrors {
    double violation = 0;
    /// The same if a row whose variables all vanish is taken to be as large as it has been. A row such as
    /// x^2 <= 0 is never small beside its terms.
    double violation_of_vanishing_rows = 0;
    /// The gain, and the part of it that is due to the rows.
    double objective = 0, objective_by_rows = 0;

    [[nodiscard]] double objective_by_variables() const { return objective - objective_by_rows; }
    [[nodiscard]] double worst() const { return std::max(violation, objective); }
};

class RelativeErrorEstimate {
public:
    RelativeErrorEstimate(AugmentedLagrangian& lagrangian, const Certificate& certificate,
                          const Options& options);

    /// A warm start is no guide to how large things may be.
    void restart(bool warm);
    /// Notes the sizes of x, c and f + g at the point just evaluated. They tell how small counts as zero.
    void observe(double objective);

    /// For the point that the certificate has just measured.
    RelativeErrors measure(ConstVectorRef x, ConstVectorRef row_scales);
    /// The same, where the subproblem is the norm of the violation. Whether no move could lower it notably.
    bool confirms_infeasibility(ConstVectorRef x, ConstVectorRef row_scales, double norm);
    /// Whether each row holds, or is violated by next to nothing beside its terms.
    bool is_nearly_feasible(ConstVectorRef x, ConstVectorRef row_scales);

    /// Measures all sizes at the point that the certificate has just measured.
    const Sizes& sizes_at(ConstVectorRef x, ConstVectorRef row_scales);
    [[nodiscard]] double typical_objective() const { return typical_objective_; }
    /// The size of the weighted objective at x, or of what counts as zero if that is more.
    [[nodiscard]] double objective_size(ConstVectorRef x) const;

private:
    struct Parameters;

    void measure_sizes(ConstVectorRef x, ConstVectorRef row_scales);
    [[nodiscard]] double allowed_gain(ConstVectorRef x) const;
    /// Beside row_sizes_.
    [[nodiscard]] double relative_violation(ConstVectorRef x) const;
    void enlarge_vanishing_rows();
    [[nodiscard]] double gain_by_rows() const;
    /// Spends products with the Hessian only if the estimate without them is above `enough`.
    double gain_by_variables(ConstVectorRef x, double enough, double least_residual = 0);
    [[nodiscard]] double move_within_rows(Index j) const;
    [[nodiscard]] double sum_of_gains(ConstVectorRef x, double least_residual) const;

    AugmentedLagrangian& lagrangian_;
    const Certificate& certificate_;
    const Options& options_;
    Sizes sizes_;
    /// The largest seen, in the user's units, but at most 1.
    double typical_objective_ = 0, typical_variable_ = 0;
    Vector typical_rows_;
    Vector row_sizes_, significant_terms_;
};

}  // namespace proxlag
