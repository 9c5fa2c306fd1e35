// A primal-dual interior method on a sequence of barrier subproblems, one factorisation a step. It tries the
// predictor and corrector of Mehrotra, SIAM J. Optim. 2 (1992), and else searches along Newton's step.
#pragma once

#include "steppers/barrier/barrier_line_search.hpp"
#include "steppers/barrier/subproblem_sequence.hpp"

namespace proxlag {

enum class BarrierStart {
    /// Leaves the given point for one near the linearised rows and far from the bounds. It needs the fewest
    /// steps.
    widened,
    as_given,
    /// For curved rows: stays near the point, estimates the multipliers, and solves a first subproblem before
    /// mu
    /// may fall. It takes about twice the steps, but recovers from jams.
    cautious
};

class BarrierMethod {
public:
    explicit BarrierMethod(AugmentedLagrangian& lagrangian);

    /// Reads the problem in its present units, which must come before start(). `shared` is the solver of the
    /// Newton direction, or null. Returns the work of a factorisation.
    double prepare(const std::shared_ptr<KktSolver>& shared);

    struct Attempt {
        BarrierStart start;
        double penalty;
        Index most_steps;
    };

    // Each of these three returns false if the method cannot go on.

    bool start(ConstVectorRef x, const Scaling& scaling, const Attempt& attempt);
    bool factor();
    bool step();
    /// From now on mu is the caller's to set. The problem's functions may have changed too.
    bool prescribe(double mu);

    /// After factor(): the end of the step with mu = 0, on its active bounds and kinks; or the present point.
    void predict_solution(bool stays, VectorRef x, VectorRef multipliers);

    [[nodiscard]] VectorView x() const { return iterate_.point.v.head(iterate_.subproblem.own_variables()); }
    [[nodiscard]] VectorView multipliers() const { return system_.unscaled_multipliers(); }
    [[nodiscard]] double mu() const { return iterate_.subproblem.mu; }
    [[nodiscard]] double penalty() const { return iterate_.subproblem.penalty; }
    [[nodiscard]] double step_length() const { return step_length_; }
    /// The largest residual of the scaled problem's optimality conditions.
    [[nodiscard]] double error() const { return iterate_.residuals.worst(); }
    /// The same for the present subproblem.
    [[nodiscard]] double subproblem_error() const { return sequence_.error(); }
    [[nodiscard]] double violation() const { return iterate_.residuals.primal; }
    [[nodiscard]] double objective() const { return iterate_.point.objective; }

private:
    struct Parameters;

    bool widen_start();
    [[nodiscard]] double typical_range() const;
    void settle_terms(VectorRef x, ConstVectorRef multipliers);
    bool linearise();
    bool estimate_multipliers();
    /// False if it would not help.
    bool recentre();
    bool is_jammed_after_step();
    double predictor_corrector_step();
    void correct_centrality();

    BarrierIterate iterate_;
    PrimalDualSystem system_;
    SubproblemSequence sequence_;
    BarrierLineSearch line_search_;
    BarrierStep step_, predictor_, centred_;
    Vector predicted_multipliers_, forward_, backward_;
    double step_length_ = 0;
    /// The sum of the lengths of the last short steps, and their number.
    double short_length_ = 0;
    Index short_steps_ = 0, recentrings_ = 0;
    bool has_predictor_ = false;
};

}  // namespace proxlag
