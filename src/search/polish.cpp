#include "search/polish.hpp"

namespace proxlag {
namespace {

/// Polishing may take this many iterations, or as many as the solve before it.
constexpr Index least_polishing_iterations = 50;

}  // namespace

Goal acceptable_goal(const Options& options) {
    return {std::max(options.tolerance, options.acceptable_tolerance),
            std::max(options.constraint_tolerance,
                     std::min(options.acceptable_tolerance, options.acceptable_violation))};
}

bool is_only_acceptable(const Result& result, const Options& options) {
    return result.status == Status::solved && options.acceptable_tolerance > 0 &&
           (result.residuals.violation > options.constraint_tolerance ||
            worst_optimality(result.residuals) > options.tolerance);
}

void polish(FormSearch& search, Resources& resources, Start& start, Result& result) {
    Budget& budget = resources.budget;
    budget.narrow(std::max(least_polishing_iterations, budget.spent.iterations));
    start.set(resources.problem, result);
    const Options& options = resources.options;
    const Result& polished = search.solve(start, {options.tolerance, options.constraint_tolerance, true});
    if (polished.status == Status::solved) {
        result = polished;
    } else {
        result.message = "the optimality conditions hold within acceptable_tolerance only";
    }
}

}  // namespace proxlag
