// Solves a problem as it is stated: one start or many, cold or warm.
#pragma once

#include "reformulate/lifted_bounds.hpp"
#include "search/multistart.hpp"
#include "search/search.hpp"
#include "support/workers.hpp"

namespace proxlag {

/// The bounds' multipliers may be empty.
struct WarmPoint {
    VectorView x, multipliers, lower_multipliers, upper_multipliers;
};

/// Throws InputError unless the vectors fit the problem.
void check_warm_point(const Problem& problem, const WarmPoint& point);

class ProblemSolver {
public:
    ProblemSolver(Problem& problem, const Options& options, const Extensions& extensions);

    /// From the problem's start if `warm` is null.
    const Result& solve(const WarmPoint* warm, double seconds);

private:
    const Result& run_cold(Driver::Turn turn);
    const Result& run(ConstVectorRef x, const VectorView* multipliers, Driver::Turn turn);

    Problem& problem_;
    std::unique_ptr<LiftedBounds> lifted_;
    AugmentedLagrangian lagrangian_;
    Method method_;
    Driver driver_;
    std::vector<StartRunner> runners_;
    std::unique_ptr<Workers> workers_;
    Result best_;
};

}  // namespace proxlag
