#pragma once

#include <memory>
#include <optional>

#include "certificate/outcome.hpp"
#include "problem/iterate.hpp"
#include "proxlag/solver.hpp"

namespace spdlog {
class logger;
}  // namespace spdlog

namespace proxlag {

/// Writes to the spdlog logger named "proxlag" if the program has registered one, else to standard output.
class IterationLog {
public:
    explicit IterationLog(Index verbosity);

    [[nodiscard]] bool is_on() const { return verbosity_ > 0 && !is_muted_; }
    void mute(bool is_muted) { is_muted_ = is_muted; }

    void begin(const Problem& problem, const std::string& method) const;
    void inner(const Progress& progress, double step) const;
    /// A row for the subproblem that led to the iterate, and to `outcome` if it ended its phase.
    void outer(const Progress& progress, const Iterate& iterate, std::optional<Outcome> outcome) const;
    void enter(Phase phase) const;
    void relaxation(double bound, double largest_product, Index iterations) const;
    /// `used` is the fraction of its budget.
    void search(const char* unit, Index done, double objective, double used) const;
    void note(const char* text) const;

private:
    Index verbosity_;
    bool is_muted_ = false;
    std::shared_ptr<spdlog::logger> logger_;
};

}  // namespace proxlag
