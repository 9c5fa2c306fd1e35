#include <spdlog/fmt/fmt.h>

#include "cli/loading.hpp"
#include "compare/peer.hpp"

namespace proxlag::cli {
namespace {

Result run(const std::string& solver, const ProblemFile& file) {
    Options options = file.options;
    if (solver != "ipopt") {
        options.set("inner.method", solver);
        return solve(*file.problem, options);
    }
    Result result;
    load_ipopt()(*file.problem,
                 {options.tolerance, options.constraint_tolerance, options.time_limit, false, {}}, result);
    return result;
}

}  // namespace

int compare_command(const CompareArguments& arguments) {
    fmt::print("{:<20} {:<12} {:<16} {:>16} {:>10} {:>12} {:>9}\n", "problem", "solver", "status",
               "objective", "violation", "stationarity", "seconds");
    for (const std::string& path : arguments.paths) {
        const ProblemFile file = load(path, arguments.overrides);
        for (const std::string& solver : arguments.solvers) {
            const Result result = run(solver, file);
            const Residuals residuals =
                result.x.size() > 0 ? measure_residuals(*file.problem, result) : Residuals();
            fmt::print("{:<20} {:<12} {:<16} {:>16.9g} {:>10.1e} {:>12.1e} {:>9.4f}\n",
                       std::filesystem::path(path).stem().string(), solver, to_string(result.status),
                       result.objective, residuals.violation, residuals.stationarity, result.seconds);
        }
    }
    return exit_solved;
}

}  // namespace proxlag::cli
