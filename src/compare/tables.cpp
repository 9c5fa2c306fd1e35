#include "compare/tables.hpp"

#include <spdlog/fmt/fmt.h>

#include "support/text.hpp"

namespace proxlag {
namespace {

std::string csv_cell(std::string_view text) {
    const bool looks_like_formula = trim(text).find_first_of("=+-@") == 0 || text.find_first_of("\t\r") == 0;
    std::string cell = looks_like_formula ? "'" : "";
    for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
    return text.find_first_of("\",;\n\r\t") == std::string_view::npos ? cell : '"' + cell + '"';
}

}  // namespace

Table run_table(const std::vector<Run>& runs) {
    Table table{{"problem", "solver", "status", "objective", "violation", "stationarity", "iterations",
                 "seconds", "note"}};
    for (const Run& run : runs) {
        const auto measured = [&run](const char* format, double value) {
            return run.has_point() ? fmt::format(fmt::runtime(format), value) : "";
        };
        table.push_back({run.problem, run.solver, run.status, measured("{:.9g}", run.objective),
                         measured("{:.1e}", run.residuals.violation),
                         measured("{:.1e}", run.residuals.stationarity),
                         measured("{:.0f}", static_cast<double>(run.iterations)),
                         run.seconds > 0 ? fmt::format("{:.4f}", run.seconds) : "",
                         run.is_solved() ? "" : run.message.substr(0, run.message.find('\n'))});
    }
    return table;
}

Table score_table(const Comparison& comparison) {
    Table table{{"solver", "solved", "time / " + comparison.solvers[0]}};
    for (std::size_t s = 0; s < comparison.solvers.size(); ++s) {
        int solved = 0;
        int unsupported = 0;
        int shared = 0;
        double log_sum = 0;
        for (std::size_t p = 0; p < comparison.problem_count(); ++p) {
            unsupported += comparison.at(p, s).status == "unsupported" ? 1 : 0;
            if (!comparison.at(p, s).is_solved()) continue;
            ++solved;
            if (!comparison.at(p, 0).is_solved()) continue;
            ++shared;
            log_sum += std::log(comparison.at(p, s).seconds / comparison.at(p, 0).seconds);
        }
        table.push_back(
            {comparison.solvers[s],
             concat(solved, " of ", comparison.problem_count() - unsupported,
                    unsupported > 0 ? concat(", and cannot state ", unsupported) : ""),
             shared > 0 ? fmt::format("{:.3g} (geometric mean over {})", std::exp(log_sum / shared), shared)
                        : ""});
    }
    return table;
}

std::string terminal_text(const Table& table) {
    std::vector<std::size_t> widths(table[0].size());
    for (const auto& row : table) {
        for (std::size_t j = 0; j < row.size(); ++j) widths[j] = std::max(widths[j], row[j].size());
    }
    std::string text;
    for (const auto& row : table) {
        std::string line;
        for (std::size_t j = 0; j < row.size(); ++j)
            line += row[j] + std::string(widths[j] - row[j].size() + 2, ' ');
        std::replace_if(
            line.begin(), line.end(), [](unsigned char c) { return c < ' '; }, '?');
        text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
    }
    return text;
}

std::string csv_text(const std::vector<Run>& runs) {
    std::string text =
        "problem,solver,status,objective,violation,stationarity,complementarity,iterations,seconds,message\n";
    const auto number = [](double value) { return std::isfinite(value) ? number_text(value) : ""; };
    for (const Run& run : runs) {
        text += join({csv_cell(run.problem), csv_cell(run.solver), run.status, number(run.objective),
                      number(run.residuals.violation), number(run.residuals.stationarity),
                      number(run.residuals.complementarity), concat(run.iterations), number(run.seconds),
                      csv_cell(run.message)},
                     ",") +
                '\n';
    }
    return text;
}

}  // namespace proxlag
