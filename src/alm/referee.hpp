#pragma once

#include <optional>

#include "alm/certificate.hpp"
#include "alm/iteration_log.hpp"
#include "proxlag/solver.hpp"

namespace proxlag {

/// Watches every inner iteration. It counts them, keeps the best point, and decides when the solve
/// is over; only it may say `solved`.
///
/// The user's tolerances mean little for an objective or a row whose whole scale is below them. So once
/// they are met, the solve goes on for a few subproblems until the scaled problem meets them too. However
/// that ends, the result is a point that met the user's.
class Referee {
public:
    Referee(AugmentedLagrangian& lagrangian, const Options& options, const Vector& row_scales,
            const IterationLog& log, std::function<bool(const Progress&)> callback);

    void restart(ConstVectorRef x, bool warm);

    /// Keeps the Lagrangian's last point, so that there is one to return.
    void note_start();
    /// Before a subproblem, whose first iterate may be its iteration zero.
    void begin_subproblem() { iterations_before_ = result_.iterations; }
    void end_subproblem(const InnerResult& inner);
    /// Takes note of an iterate. With `certify` it is tested if it may be a solution.
    void observe(const InnerIterate& iterate, bool certify);
    /// Measures the Lagrangian's last point in full, and ends the solve if it is a solution.
    Residuals examine() { return judge(certificate.measure_best(0.01 * options_.tolerance)); }
    Residuals examine(ConstVectorRef multipliers) { return judge(certificate.measure(multipliers)); }
    [[nodiscard]] const Residuals& examined() const { return examined_; }

    void conclude(Status status, const char* message);
    /// Takes back a verdict of failure, if there are iterations left for another attempt. Should that
    /// fail too, a first verdict of `infeasible` stands.
    bool reopen();
    /// Sets a solution aside and allows some more iterations. It stands unless they find a clearly lower one.
    void look_for_better(Index iterations);
    [[nodiscard]] bool is_looking_for_better() const {
        return has_first_verdict_ && first_verdict_.status == Status::solved;
    }
    void stop_looking() { conclude(Status::stalled, "the second path led nowhere"); }
    /// Whether the result will be that of the earlier attempt.
    [[nodiscard]] bool first_verdict_stands() const;
    [[nodiscard]] bool has_seen_feasible_point() const {
        return result_.residuals.violation <= options_.constraint_tolerance;
    }
    /// Makes the point last examined the one to return.
    void keep_examined_point();
    [[nodiscard]] bool has_concluded() const { return concluded_; }
    [[nodiscard]] bool is_polishing() const { return solved_in_.has_value(); }
    [[nodiscard]] Index iterations_left() const { return iteration_limit_ - result_.iterations; }
    [[nodiscard]] Progress progress(double stationarity) const;
    /// Completes the result. The kept point is measured in full unless the time is up.
    Result& finish();

    [[nodiscard]] double scaled_violation() const;

    Certificate certificate;
    /// Set while a term of g is left out, so that no point counts as an answer.
    bool relaxed = false;
    /// Of the point last observed or examined.
    double violation = infinity;
    double objective = infinity;

    Result& result() { return result_; }

private:
    void read_point();
    Residuals judge(const Residuals& residuals);
    [[nodiscard]] bool improves_on_kept_point() const;
    void keep_point(ConstVectorRef multipliers);
    /// Whether the Lagrangian's last point is so near the solution set aside that it will lead nowhere else.
    [[nodiscard]] bool is_back_at_first_solution() const;

    AugmentedLagrangian& lagrangian_;
    const Options& options_;
    const Vector& row_scales_;
    const IterationLog& log_;
    std::function<bool(const Progress&)> callback_;
    Result result_;
    /// The outcome of an earlier attempt, if `has_first_verdict_`.
    Result first_verdict_;
    Residuals examined_;
    Vector scratch_;
    Index iterations_before_ = 0, iteration_limit_ = 0;
    /// The subproblem in which the tolerances were first met.
    std::optional<Index> solved_in_;
    bool has_first_verdict_ = false;
    bool warm_ = false, met_nonconvexity_ = false, concluded_ = false, kept_point_is_measured_ = false;
};

}  // namespace proxlag
