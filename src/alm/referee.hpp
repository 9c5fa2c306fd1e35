#pragma once

#include <optional>

#include "alm/certificate.hpp"
#include "alm/iteration_log.hpp"
#include "proxlag/solver.hpp"

namespace proxlag {

/// Watches every inner iteration. It counts them, keeps the best point, and decides when the solve
/// is over; only it may say `solved`.
class Referee {
public:
    Referee(AugmentedLagrangian& lagrangian, const Options& options, const IterationLog& log,
            std::function<bool(const Progress&)> callback);

    void restart(ConstVectorRef x);

    /// Keeps the Lagrangian's last point, so that there is one to return.
    void note_start();
    /// Before a subproblem, whose first iterate may be its iteration zero.
    void begin_subproblem() { iterations_before_ = result_.iterations; }
    void end_subproblem(const InnerResult& inner);
    /// Takes note of an iterate. With `certify` it is tested if it may be a solution.
    void observe(const InnerIterate& iterate, bool certify);
    /// Measures the Lagrangian's last point in full, and ends the solve if it is a solution.
    Residuals examine() { return judge(certificate.measure_best()); }
    Residuals examine(ConstVectorRef multipliers) { return judge(certificate.measure(multipliers)); }
    [[nodiscard]] const Residuals& examined() const { return examined_; }

    void conclude(Status status, const char* message);
    /// Makes the point last examined the one to return.
    void keep_examined_point();
    [[nodiscard]] bool has_concluded() const { return concluded_; }
    [[nodiscard]] Index iterations_left() const { return options_.max_iterations - result_.iterations; }
    [[nodiscard]] Progress progress(double stationarity) const;
    /// Completes the result. The kept point is measured in full unless the time is up.
    Result& finish();

    Certificate certificate;
    /// Of the point last observed or examined.
    double violation = infinity;
    double objective = infinity;

    Result& result() { return result_; }

private:
    void read_point();
    Residuals judge(const Residuals& residuals);
    [[nodiscard]] bool improves_on_kept_point() const;
    void keep_point(ConstVectorRef multipliers);

    AugmentedLagrangian& lagrangian_;
    const Options& options_;
    const IterationLog& log_;
    std::function<bool(const Progress&)> callback_;
    Result result_;
    Residuals examined_;
    Vector scratch_;
    Index iterations_before_ = 0;
    bool concluded_ = false, kept_point_is_measured_ = false;
};

}  // namespace proxlag
