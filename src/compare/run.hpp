#pragma once

#include <functional>
#include <string>
#include <vector>

#include "proxlag/files.hpp"
#include "proxlag/solver.hpp"

namespace proxlag {

struct TracePoint {
    double iteration, objective, violation, stationarity;
};

/// Keeps at most a few hundred points of a run, evenly spaced, and always the last.
class Trace {
public:
    void add(const TracePoint& point);
    void add(const Progress& now) {
        add(TracePoint{static_cast<double>(now.iteration), now.objective, now.violation, now.stationarity});
    }
    std::vector<TracePoint> points;

private:
    Index seen_ = 0, stride_ = 1;
    bool last_is_provisional_ = false;
};

/// One solver on one problem.
struct Run {
    std::string problem, solver;
    /// A Status, or: unconfirmed, unsupported, bad_input, crashed.
    std::string status, message;
    double objective = std::numeric_limits<double>::quiet_NaN();
    Residuals residuals;
    Index iterations = 0;
    double seconds = 0;
    Trace trace;

    void take(const Result& result);
    [[nodiscard]] bool is_solved() const { return status == "solved"; }
    [[nodiscard]] bool has_point() const { return residuals.violation < infinity; }
};

/// A contender's name, and what it means: Ipopt, or changes to the options.
class Contender {
public:
    /// One of the three Ipopts, an inner method, a direction, a preset's path, or key=value, joined by +.
    explicit Contender(std::string name);

    /// Solves, and measures the answer in the same way whoever gave it.
    void run(const ProblemFile& file, Run& run) const;
    [[nodiscard]] const std::string& name() const { return name_; }

private:
    [[nodiscard]] bool is_ipopt() const {
        return name_ == "ipopt" || name_ == "ipopt_lbfgs" || name_ == "ipopt_same_tol";
    }
    void configure(Options& options) const;
    /// On the smooth form of the problem, if it has one.
    void run_ipopt(Problem& problem, const Options& options, Run& run) const;

    std::string name_;
};

/// Lets a child process complete `run`, so that a crash or an endless loop costs only that run.
Run run_in_child(Run run, double seconds, const std::function<void(Run&)>& work);

}  // namespace proxlag
