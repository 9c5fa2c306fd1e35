#include <spdlog/fmt/fmt.h>

#include "cli/loading.hpp"
#include "proxlag/solver.hpp"

namespace proxlag::cli {

int solve_command(const SolveArguments& arguments) {
    Options defaults;
    defaults.verbosity = 1;
    const ProblemFile file = load(arguments.file, arguments.overrides, defaults);
    const Result result = solve(*file.problem, file.options);
    fmt::print("\nstatus        {}: {}\nobjective     {:.10g}\n", to_string(result.status), result.message,
               result.objective);
    fmt::print("residuals     violation {:.1e}, stationarity {:.1e}, complementarity {:.1e}\n",
               result.residuals.violation, result.residuals.stationarity, result.residuals.complementarity);
    fmt::print("work          {} iterations in {} subproblems, {:.3g} seconds\n", result.iterations,
               result.outer_iterations, result.seconds);
    return result.status == Status::solved ? exit_solved : exit_unsolved;
}

}  // namespace proxlag::cli
