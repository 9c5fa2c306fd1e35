#pragma once

#include <functional>
#include <memory>

#include "proxlag/diagnosis.hpp"
#include "proxlag/inner_solver.hpp"
#include "proxlag/options.hpp"
#include "proxlag/policies.hpp"
#include "proxlag/problem.hpp"
#include "proxlag/result.hpp"
#include "proxlag/sensitivity.hpp"

namespace proxlag {

/// The state after an inner iteration, in the problem's own units.
struct Progress {
    Index iteration;
    Index outer_iteration;
    VectorView x;
    double objective;
    double violation;
    /// The inner solver's estimate.
    double stationarity;
    double seconds;
};

/// Parts of your own. Each one left empty is chosen by the options. They also serve the lowered form of a
/// model and the branches of a discrete one, so they must take their sizes from each call.
struct Extensions {
    /// Called after each inner iteration. False ends the solve as `interrupted`.
    std::function<bool(const Progress&)> progress{};
    std::shared_ptr<InnerSolver> inner_solver{};
    std::shared_ptr<Direction> direction{};
    std::shared_ptr<TolerancePolicy> tolerance_policy{};
    std::shared_ptr<PenaltyPolicy> penalty_policy{};
    std::shared_ptr<WarmStartPolicy> warm_start_policy{};
    /// Independent copies of the problem. A multistart uses one more thread for each, up to `threads`,
    /// and `progress` is then called from one thread at a time. Threads cannot share the parts above, so
    /// with any of those it also needs `parts_for_copy`.
    std::vector<std::shared_ptr<Problem>> copies{};
    /// Makes an inner solver, a direction and policies for one more thread.
    std::function<Extensions()> parts_for_copy{};
    /// Asked very often, also within an iteration, on the thread that called the solver. It must be quick.
    /// True ends the solve as `interrupted`.
    std::function<bool()> is_interrupted{};
};

/// Solves one problem, as often as needed, with one workspace and one symbolic factorisation.
///
/// The problem must outlive the solver. Its start, bounds and function values may change between solves.
/// So may its terms and sets, though one of another kind costs a new set-up. Its sizes and sparsity may not.
class Solver {
public:
    /// Sets up, with no time limit. Throws InputError for an inconsistent problem or options.
    explicit Solver(Problem& problem, const Options& options = {}, const Extensions& extensions = {});
    Solver(Solver&&) noexcept;
    Solver& operator=(Solver&&) noexcept;
    ~Solver();

    /// From problem.start, and from random points if multistart.starts is above 1. The result is valid until
    /// the next solve.
    const Result& solve();

    /// From a point and multipliers that are thought to be near a solution. The rows that lowering has added
    /// keep the multipliers of this solver's last result.
    const Result& solve(ConstVectorRef x, ConstVectorRef multipliers);
    /// From an earlier result, of this solver or another.
    const Result& solve(const Result& earlier);

    // These two concern the last solve. The problem must not have changed since.

    /// Throws InputError unless its status is `solved`.
    Sensitivity sensitivity();
    /// The search for a conflict takes many small solves. After this time it returns the smallest one so far.
    Diagnosis diagnose(double seconds = infinity);

private:
    class Implementation;
    std::unique_ptr<Implementation> implementation_;
};

/// Solves once. The time limit includes the set-up.
Result solve(Problem& problem, const Options& options = {}, const Extensions& extensions = {});

/// The residuals of any solver's point and multipliers, measured as for the status `solved`.
Residuals measure_residuals(Problem& problem, const Result& result);

}  // namespace proxlag
