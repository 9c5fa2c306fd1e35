#include <cstdlib>
#include <iomanip>
#include <iostream>
#include <sstream>

#include "cli/commands.hpp"
#include "cli/interruption.hpp"
#include "core/stopwatch.hpp"
#include "core/text.hpp"
#include "core/validation.hpp"
#include "core/warnings.hpp"
#include "io/file_access.hpp"
#include "io/nl/sol_file.hpp"
#include "proxlag/solver.hpp"

namespace proxlag::cli {
namespace {

/// Modelling tools write both "key=value" and "key value", sometimes with quotes.
void apply_option_text(std::string text, Options& options, Index& objective) {
    std::ranges::replace(text, '=', ' ');
    std::istringstream words(text);
    for (std::string key, value; words >> std::quoted(key);) {
        if (!(words >> std::quoted(value))) {
            if (key != "objno" && key != "wantsol") (void)options.get(key);
            reject("option '", key, "' has no value");
        }
        // AMPL's own keywords. A .sol file is always written.
        if (key == "objno") {
            const double number = parse_number(value).value_or(-1);
            if (number < 0 || number > std::numeric_limits<int>::max() || number != std::trunc(number))
                reject("objno counts the objectives from 1, or is 0 for none; not '", value, "'");
            objective = static_cast<Index>(number);
        } else if (key != "wantsol") {
            options.set(key, value);
        }
    }
}

/// Crossed bounds are an answer that the modelling tool can show, rather than a failure of the solver.
Result solve_file(const NlFile& file, const Options& options) {
    Problem& problem = *file.problem;
    const Stopwatch stopwatch;
    Result result;
    try {
        check_bounds(problem);
    } catch (const InputError& error) {
        result.status = Status::infeasible;
        result.message = error.what();
        result.x = problem.start;
        result.multipliers.setZero(problem.constraint_count());
        result.lower_bound_multipliers = result.upper_bound_multipliers =
            Vector::Zero(problem.variable_count());
        return result;
    }
    Solver solver(problem, options, stop_on_interruption());
    result = file.start_multipliers ? solver.solve(problem.start, *file.start_multipliers) : solver.solve();
    result.seconds = stopwatch.seconds();
    return result;
}

}  // namespace

int ampl_command(const std::string& stub, const std::vector<std::string>& settings) {
    Options options;
    Index objective = 1;
    if (const char* text = std::getenv("proxlag_options")) apply_option_text(text, options, objective);
    apply_option_text(join(settings, " "), options, objective);

    const std::string base = stub.ends_with(".nl") ? stub.substr(0, stub.size() - 3) : stub;
    const WarningScope reading;
    const NlFile file = read_nl(base + ".nl", objective);
    check_writable(base + ".sol");
    const Result result = solve_file(file, options);

    std::string message =
        concat("proxlag ", version(), ": ", to_string(result.status), ", ", result.iterations,
               " iterations, ", rounded_text(result.seconds), " seconds\n", result.message);
    for (const std::string& warning : reading.warnings) message += "\nwarning: " + warning;
    write_atomically(base + ".sol", sol_text(file, result, message));
    std::cout << message << '\n';
    return exit_solved;
}

}  // namespace proxlag::cli
