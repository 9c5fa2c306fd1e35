#include "cli/ipopt_log.hpp"

#include <iostream>

#include <spdlog/fmt/fmt.h>

#include "support/text.hpp"

namespace proxlag::cli {

IpoptLog::IpoptLog(bool prints, const std::string& path) : prints_(prints), path_(path) {
    if (!path.empty()) file_.open(path);
    write(concat("This is proxlag ", version(), ", in Ipopt's place.\n\n",
                 "iter    objective    inf_pr   inf_du lg(mu)  ||d||  lg(rg) alpha_du alpha_pr  ls\n"));
}

void IpoptLog::write(const std::string& text) {
    if (prints_) std::cout << text;
    if (!path_.empty() && !(file_ << text)) reject("cannot write the output_file ", path_);
}

void IpoptLog::write_row(Index iteration, double objective, double violation, double stationarity) {
    constexpr const char* absent = "     -        -    -         -        -   -\n";
    if (!prints_ && path_.empty()) return;
    for (; rows_ < iteration; ++rows_)
        write(fmt::format("{:4} {:>14} {:>8} {:>8} {}", rows_, "-", "-", "-", absent));
    if (rows_ == iteration)
        write(fmt::format("{:4} {:14.7e} {:8.2e} {:8.2e} {}", rows_++, objective, violation, stationarity,
                          absent));
}

void IpoptLog::add(const Progress& progress) {
    constexpr double seconds_between_flushes = 0.2;
    write_row(progress.iteration, progress.objective, progress.violation, progress.stationarity);
    if (progress.seconds < last_flush_ + seconds_between_flushes) return;
    last_flush_ = progress.seconds;
    std::cout.flush();
    file_.flush();
}

void IpoptLog::finish(const Result& result, const std::string& ending) {
    write_row(result.iterations, result.objective, result.residuals.violation, result.residuals.stationarity);
    // Evaluations are not timed apart, so the first time is the whole.
    write(
        fmt::format("\nNumber of Iterations....: {}\n\n"
                    "Total CPU secs in IPOPT (w/o function evaluations)   = {:10.3f}\n\n"
                    "EXIT: {}.\n",
                    result.iterations, result.seconds, ending));
    file_.flush();
}

std::string ipopt_ending(Status status, bool is_only_acceptable) {
    switch (status) {
        case Status::solved:
            return is_only_acceptable ? "Solved To Acceptable Level" : "Optimal Solution Found";
        case Status::infeasible: return "Problem may be infeasible";
        case Status::unbounded: return "The problem might be unbounded";
        case Status::iteration_limit: return "Maximum Number of Iterations Exceeded";
        case Status::time_limit: return "Maximum CPU Time Exceeded";
        case Status::interrupted: return "Stopped at the user's request";
        case Status::stalled: return "Stalled";
        case Status::evaluation_error: return "Invalid number in a function or derivative";
    }
    return "";
}

}  // namespace proxlag::cli
