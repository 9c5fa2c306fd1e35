// Newton's equations for the barrier subproblem. With Sigma the bounds' multipliers over their distances, and
// the steps of s, r and those multipliers eliminated,
//
//     [H + Sigma_x + delta I, J'; J, -(1 / sigma + 1 / Sigma_s)] [dx; dy] = -residuals.
//
// The matrix is quasi-definite where H is convex, so it needs no pivoting, and its pattern never changes. But
// pivots as small as 1 / sigma cost digits. Where that shows, a sparse factor is repeated with twice as many.
#pragma once

#include "linalg/kkt_solver.hpp"
#include "linalg/regularisation.hpp"
#include "steppers/barrier/cone_block.hpp"

namespace proxlag {

class PrimalDualSystem {
public:
    /// It reads the iterate as it is at each call.
    explicit PrimalDualSystem(const BarrierIterate& iterate)
        : subproblem_(iterate.subproblem),
          point_(iterate.point),
          multipliers_(iterate.multipliers),
          cones_(iterate) {}

    /// Takes `shared` if nothing is lifted, and else a solver of its own. Returns the work of a
    /// factorisation.
    double choose_solver(const std::shared_ptr<KktSolver>& shared);
    void start();
    /// Takes the first derivatives at the point. False if one is undefined.
    bool linearise();
    /// Takes the Hessian, and factors. False if no regularisation gives the right inertia.
    bool factor();
    /// Moves the rows' multipliers to those that leave the least residual of stationarity. False if that
    /// fails.
    bool least_squares_multipliers(Vector& rows);
    /// Factors with a larger delta, for when the last gave a step of no use.
    bool regularise();
    void forget_regularisation() { regularisation_.reset(true); }

    // Each of these returns false if its solve is inaccurate.

    /// Newton's step, if c - s is `gaps`.
    bool solve(ConstVectorRef gaps, BarrierStep& step);
    enum class Accuracy { rough, refined };
    /// The step with mu = 0.
    bool solve_without_barrier(BarrierStep& step, Accuracy accuracy);
    /// Newton's step, with allowance for the products of that one's entries.
    bool solve_corrector(const BarrierStep& predictor, BarrierStep& step);

    /// `step`, with the products that these lengths of it would leave far from mu brought nearer: Gondzio,
    /// Comput. Optim. Appl. 6 (1996). There must be no cones.
    bool solve_centrality_corrector(const BarrierStep& step, double primal_length, double dual_length,
                                    BarrierStep& centred);

    [[nodiscard]] double objective_and_barrier_slope(ConstVectorRef step) const;
    /// By v, without the bounds.
    [[nodiscard]] const Vector& lagrangian_gradient() const { return gradient_; }
    /// The rows' multipliers as the problem's functions take them.
    [[nodiscard]] VectorView unscaled_multipliers() const { return unscaled_.head(subproblem_.own_rows()); }
    /// Whether a factor that round-off spoils can be repeated with twice the digits.
    [[nodiscard]] bool has_spare_digits() const { return solver_->is_extended() || can_extend(); }
    [[nodiscard]] double regularisation() const { return regularisation_.value(); }

private:
    struct Parameters;

    bool factor_with(double delta);
    bool correct_inertia();
    bool factor_shifted();
    [[nodiscard]] bool can_extend() const;
    /// Solves in place, with more digits if the usual ones fall short. Returns the relative residual.
    double solve_system(double accuracy);
    /// On entry, the step's bound multipliers are what those would become if v did not move.
    bool complete(double mu, ConstVectorRef gaps, Accuracy accuracy, BarrierStep& step);

    const BarrierSubproblem& subproblem_;
    const BarrierPoint& point_;
    const BarrierMultipliers& multipliers_;
    ConeBlock cones_;
    std::shared_ptr<KktSolver> solver_;
    /// The lifted rows that solver_ was made for.
    Sparsity lifted_pattern_;
    Regularisation regularisation_;
    Mask kept_;
    /// One over the distances to the bounds.
    Vector to_lower_, to_upper_;
    Vector objective_gradient_, gradient_, unscaled_, curvatures_, shift_, system_, right_side_;
    /// The factors that had the wrong inertia, and the number at which more digits are tried next.
    Index failures_ = 0, next_probe_ = 0;
};

}  // namespace proxlag
