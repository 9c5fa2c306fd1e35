#pragma once

#include <functional>
#include <memory>

#include "proxlag/inner_solver.hpp"
#include "proxlag/options.hpp"
#include "proxlag/policies.hpp"
#include "proxlag/problem.hpp"
#include "proxlag/result.hpp"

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

/// Parts of your own. Each one left empty is chosen by the options.
struct Extensions {
    /// Called after each inner iteration. False ends the solve as `interrupted`.
    std::function<bool(const Progress&)> progress{};
    std::shared_ptr<InnerSolver> inner_solver{};
    std::shared_ptr<Direction> direction{};
    std::shared_ptr<TolerancePolicy> tolerance_policy{};
    std::shared_ptr<PenaltyPolicy> penalty_policy{};
    std::shared_ptr<WarmStartPolicy> warm_start_policy{};
    /// Independent copies of the problem. A multistart uses one more thread for each, up to `threads`,
    /// unless it has been given one of the parts above, which cannot be shared. `progress` is then called
    /// from one thread at a time.
    std::vector<std::shared_ptr<Problem>> copies{};
};

/// Solves one problem, as often as needed, with one workspace and one symbolic factorisation.
///
/// The problem must outlive the solver. Its start, bounds and function values may change between
/// solves, and a term may be replaced by one of its kind. Its sizes, sparsity and sets may not change.
class Solver {
public:
    /// Throws InputError for an inconsistent problem or options.
    explicit Solver(Problem& problem, const Options& options = {}, const Extensions& extensions = {});
    Solver(Solver&&) noexcept;
    Solver& operator=(Solver&&) noexcept;
    ~Solver();

    /// From problem.start, and from random points if multistart.starts is above 1. The result is valid until
    /// the next solve.
    const Result& solve();

    /// From a point and multipliers that are thought to be near a solution.
    const Result& solve(ConstVectorRef x, ConstVectorRef multipliers);
    /// From an earlier result, of this solver or another.
    const Result& solve(const Result& earlier);

private:
    class Implementation;
    std::unique_ptr<Implementation> implementation_;
};

Result solve(Problem& problem, const Options& options = {}, const Extensions& extensions = {});

/// The residuals of any solver's point and multipliers, measured as for the status `solved`.
Residuals measure_residuals(Problem& problem, const Result& result);

}  // namespace proxlag
