// A minimal set of rows and bounds that cannot hold together. The search begins with those that the witness
// of infeasibility weighs, and drops others while the rest stay infeasible: the sensitivity and deletion
// filters of Chinneck, "Feasibility and Infeasibility in Optimization" (2008), chapter 6.
#pragma once

#include "proxlag/solver.hpp"
#include "solve/diagnosis/subsystem.hpp"
#include "support/stopwatch.hpp"

namespace proxlag {

class ConflictSearch {
public:
    /// The solves take the tolerance from `options`.
    ConflictSearch(WholeSystem& whole, const Options& options, std::function<bool()> is_interrupted,
                   double seconds);

    /// `witness` is that of the whole problem, and may be empty.
    void run(const Vector& witness);

    std::vector<Condition> conflict;
    bool is_minimal = false;

private:
    struct Parameters;
    enum class Verdict { infeasible, feasible, unknown };

    /// Makes the candidate the conflict if it is infeasible.
    Verdict adopt(const std::vector<Condition>& candidate);
    /// Of each condition of the conflict in the last witness.
    [[nodiscard]] Vector weights() const;
    /// Tries the conditions of at least these relative weights. Returns whether the conflict has shrunk.
    bool narrow(std::span<const double> levels);
    void delete_in_turn();
    /// Whether its conditions are linear, and any one's removal leaves independent ones.
    [[nodiscard]] bool is_circuit() const;
    [[nodiscard]] bool has_time() const { return !has_stopped_ && stopwatch_.seconds() < seconds_; }

    WholeSystem& whole_;
    Options options_;
    Extensions extensions_;
    Stopwatch stopwatch_;
    double seconds_;
    bool has_stopped_ = false;
    /// The last witness, of all rows, and the point at which it was found.
    Vector witness_, point_;
};

}  // namespace proxlag
