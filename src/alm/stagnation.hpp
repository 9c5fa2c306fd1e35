#pragma once

#include "problem/iterate.hpp"
#include "proxlag/policies.hpp"

namespace proxlag {

/// Watches a sequence of subproblems for the two ways in which it can cease to make progress.
class StagnationDetector {
public:
    explicit StagnationDetector(const Options& options) : options_(options) {}

    void restart();
    /// Whether the penalty term's gradient dwarfs the objective's, and still does not lower the violation.
    bool violation_has_stalled(const OuterState& state, const PointValues& values);
    /// Whether neither the objective nor `error`, the worst residual over its tolerance, has changed for
    /// long.
    bool has_stalled(const Iterate& iterate, double error, bool penalty_rose);
    /// Whether the last subproblem left most of the violation.
    [[nodiscard]] bool is_slow() const { return slow_subproblems_ > 0; }

private:
    struct Parameters;

    const Options& options_;
    Index slow_subproblems_ = 0, idle_subproblems_ = 0;
    double least_error_ = infinity, last_objective_ = infinity;
};

}  // namespace proxlag
