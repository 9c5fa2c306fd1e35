#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include "cli/answers.hpp"
#include "cli/interruption.hpp"
#include "cli/loading.hpp"
#include "cli/summary.hpp"
#include "compare/report.hpp"
#include "io/file_access.hpp"
#include "solve/session.hpp"

namespace proxlag::cli {

int solve_command(const SolveArguments& arguments) {
    Options defaults;
    defaults.verbosity = 1;
    FileLedger files;
    const ProblemFile file = load(arguments.file, arguments.overrides, defaults);
    Problem& problem = *file.problem;
    check_questions(problem, arguments);
    const bool json_to_output = arguments.json == "-";
    // A result may replace the one that it starts from.
    if (!arguments.json.empty() && !json_to_output) files.claim_output(arguments.json, "--json");
    std::optional<Result> earlier;
    if (!arguments.warm_start.empty()) earlier = read_result(arguments.warm_start, problem);
    if (!arguments.report.empty()) files.claim_output(arguments.report, "--report");
    if (json_to_output) spdlog::stderr_logger_mt("proxlag")->set_pattern("%v");
    std::vector<std::shared_ptr<Problem>> copies;
    for (Index k = 1; k < thread_count(file.options); ++k)
        copies.push_back(load(arguments.file, arguments.overrides).problem);

    Run run;
    Extensions extensions = stop_on_interruption();
    extensions.progress = [&run](const Progress& now) {
        run.trace.add(now);
        return true;
    };
    extensions.copies = std::move(copies);
    Session session(problem, file.options, extensions);
    const Result& result = earlier ? session.solve(*earlier) : session.solve();
    const Answers answers(session, problem, result, arguments, file.options);

    fmt::print(json_to_output ? stderr : stdout, "{}{}{}", file.options.verbosity > 0 ? "\n" : "",
               summary(problem, result), answers.text());
    if (json_to_output) {
        fmt::print("{}", answers.added_to(to_json(problem, result)));
    } else if (!arguments.json.empty()) {
        write_atomically(arguments.json, answers.added_to(to_json(problem, result)));
    }
    if (!arguments.report.empty()) {
        run.problem = file.name;
        run.take(result);
        write_atomically(arguments.report, run_report(run, answers.html()));
    }
    return result.status == Status::solved ? exit_solved : exit_unsolved;
}

}  // namespace proxlag::cli
