// Tolerances that may be out of reach, as with Ipopt's acceptable level. The problem is first solved to
// `acceptable_tolerance`, and that solution is then polished within a budget. Asked for at once, a tolerance
// below round-off would send the solve through every phase of rescue.
#pragma once

#include "solve/lowering_solver.hpp"

namespace proxlag {

/// Whether the result is solved, but only within the acceptable tolerance.
bool is_only_acceptable(const Result& result, const Options& options);

class AcceptableLevelSolver {
public:
    AcceptableLevelSolver(Problem& problem, const Options& options, const Extensions& extensions);
    AcceptableLevelSolver(const AcceptableLevelSolver&) = delete;
    AcceptableLevelSolver& operator=(const AcceptableLevelSolver&) = delete;
    ~AcceptableLevelSolver() = default;

    const Result& solve(const WarmPoint* warm);

private:
    LoweringSolver& polisher();
    bool may_go_on(const Progress& polishing) const;

    Problem& problem_;
    Options options_;
    Extensions extensions_;
    LoweringSolver first_;
    std::optional<LoweringSolver> polisher_;
    Result result_;
};

}  // namespace proxlag
