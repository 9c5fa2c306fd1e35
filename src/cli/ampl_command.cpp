#include <cstdlib>
#include <iomanip>
#include <iostream>
#include <sstream>

#include "cli/commands.hpp"
#include "core/text.hpp"
#include "io/file_access.hpp"
#include "io/nl/sol_file.hpp"
#include "proxlag/solver.hpp"

namespace proxlag::cli {
namespace {

/// Modelling tools write both "key=value" and "key value", sometimes with quotes.
void apply_option_text(std::string text, Options& options) {
    std::ranges::replace(text, '=', ' ');
    std::istringstream words(text);
    for (std::string key, value; words >> std::quoted(key);) {
        if (!(words >> std::quoted(value))) {
            (void)options.get(key);
            reject("option '", key, "' has no value");
        }
        // AMPL's own keyword; a .sol file is always written.
        if (key != "wantsol") options.set(key, value);
    }
}

}  // namespace

int ampl_command(const std::string& stub, const std::vector<std::string>& settings) {
    Options options;
    if (const char* text = std::getenv("proxlag_options")) apply_option_text(text, options);
    apply_option_text(join(settings, " "), options);

    const std::string base = stub.ends_with(".nl") ? stub.substr(0, stub.size() - 3) : stub;
    const std::unique_ptr<NlProblem> problem = NlProblem::read(base + ".nl");
    check_writable(base + ".sol");
    const Result result = solve(*problem, options);

    std::string message =
        concat("proxlag ", version(), ": ", to_string(result.status), ", ", result.iterations,
               " iterations, ", rounded_text(result.seconds), " seconds\n", result.message);
    if (const Index integers = problem->details.integer_variables; integers > 0) {
        message += concat("\nwarning: ", integers, " integer variables were relaxed to continuous ones");
    }
    write_atomically(base + ".sol", sol_text(*problem, problem->details, result, message));
    std::cout << message << '\n';
    return exit_solved;
}

}  // namespace proxlag::cli
