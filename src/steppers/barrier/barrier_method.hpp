// A primal-dual interior method on a sequence of barrier subproblems, one factorisation a step. It tries the
// predictor and corrector of Mehrotra, SIAM J. Optim. 2 (1992), and else searches along Newton's step.
#pragma once

#include "steppers/barrier/barrier_line_search.hpp"
#include "steppers/barrier/subproblem_sequence.hpp"

namespace proxlag {

class BarrierMethod {
public:
    explicit BarrierMethod(AugmentedLagrangian& lagrangian);

    /// Reads the problem in its present units, which must come before start(). `shared` is the solver of the
    /// Newton direction, or null. Returns the work of a factorisation.
    double prepare(const std::shared_ptr<KktSolver>& shared);

    struct Attempt {
        double penalty;
        /// Whether to leave the given point for one near the linearised rows and far from the bounds.
        bool widens_start;
        Index most_steps;
    };

    // Each of these three returns false if the method cannot go on.

    bool start(ConstVectorRef x, const Scaling& scaling, const Attempt& attempt);
    bool factor();
    bool step();
    /// From now on mu is the caller's to set. The problem's functions may have changed too.
    bool prescribe(double mu);

    /// After factor(): the point this far along the step with mu = 0, on its active bounds and kinks.
    void predict_solution(double length, VectorRef x, VectorRef multipliers);

    [[nodiscard]] VectorView x() const { return iterate_.point.v.head(iterate_.subproblem.own_variables()); }
    [[nodiscard]] VectorView multipliers() const { return system_.unscaled_multipliers(); }
    [[nodiscard]] double mu() const { return iterate_.subproblem.mu; }
    [[nodiscard]] double penalty() const { return iterate_.subproblem.penalty; }
    [[nodiscard]] double step_length() const { return step_length_; }
    /// The largest residual of the scaled problem's optimality conditions.
    [[nodiscard]] double error() const { return iterate_.residuals.worst(); }
    /// The same for the present subproblem.
    [[nodiscard]] double subproblem_error() const { return sequence_.error(); }

private:
    struct Parameters;

    bool widen_start();
    [[nodiscard]] double typical_range() const;
    void settle_terms(VectorRef x, ConstVectorRef multipliers);
    bool linearise();
    double predictor_corrector_step();

    BarrierIterate iterate_;
    PrimalDualSystem system_;
    SubproblemSequence sequence_;
    BarrierLineSearch line_search_;
    BarrierStep step_, predictor_;
    Vector predicted_multipliers_, forward_, backward_;
    double step_length_ = 0;
    bool has_predictor_ = false;
};

}  // namespace proxlag
