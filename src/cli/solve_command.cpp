#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include "cli/interruption.hpp"
#include "cli/loading.hpp"
#include "cli/summary.hpp"
#include "compare/report.hpp"
#include "io/file_access.hpp"
#include "proxlag/solver.hpp"
#include "search/multistart.hpp"
#include "support/stopwatch.hpp"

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

    if (!arguments.report.empty()) check_writable(arguments.report);

    Run run;
    Extensions extensions = stop_on_interruption();
    extensions.progress = [&run, goes_on = extensions.progress](const Progress& now) {
        run.trace.add(now);
        return goes_on(now);
    };
    for (Index k = 1; k < thread_count(file.options); ++k)
        extensions.copies.push_back(load(arguments.file, arguments.overrides).problem);
    const Stopwatch stopwatch;
    Solver solver(problem, file.options, extensions);
    Result result = earlier ? solver.solve(*earlier) : solver.solve();
    result.seconds = stopwatch.seconds();

    fmt::print(json_to_output ? stderr : stdout, "{}{}", file.options.verbosity > 0 ? "\n" : "",
               summary(problem, result));
    if (json_to_output) {
        fmt::print("{}", to_json(problem, result));
    } else if (!arguments.json.empty()) {
        write_atomically(arguments.json, to_json(problem, result));
    }
    if (!arguments.report.empty()) {
        run.problem = file.name;
        run.take(result);
        write_atomically(arguments.report, run_report(run));
    }
    return result.status == Status::solved ? exit_solved : exit_unsolved;
}

}  // namespace proxlag::cli
