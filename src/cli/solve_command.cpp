#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include "cli/loading.hpp"
#include "cli/summary.hpp"
#include "core/stopwatch.hpp"
#include "io/file_access.hpp"
#include "proxlag/solver.hpp"

namespace proxlag::cli {

int solve_command(const SolveArguments& arguments) {
    Options defaults;
    defaults.verbosity = 1;
    const ProblemFile file = load(arguments.file, arguments.overrides, defaults);
    Problem& problem = *file.problem;
    std::optional<Result> earlier;
    if (!arguments.warm_start.empty()) earlier = read_result(arguments.warm_start, problem);
    const bool json_to_output = arguments.json == "-";
    if (!arguments.json.empty() && !json_to_output) check_writable(arguments.json);
    if (json_to_output) spdlog::stderr_logger_mt("proxlag")->set_pattern("%v");

    const Stopwatch stopwatch;
    Solver solver(problem, file.options);
    Result result = earlier ? solver.solve(*earlier) : solver.solve();
    result.seconds = stopwatch.seconds();

    fmt::print(json_to_output ? stderr : stdout, "{}{}", file.options.verbosity > 0 ? "\n" : "",
               summary(problem, result));
    if (json_to_output) {
        fmt::print("{}", to_json(problem, result));
    } else if (!arguments.json.empty()) {
        write_atomically(arguments.json, to_json(problem, result));
    }
    return result.status == Status::solved ? exit_solved : exit_unsolved;
}

}  // namespace proxlag::cli
