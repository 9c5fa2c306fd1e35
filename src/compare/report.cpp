#include "compare/report.hpp"

#include <algorithm>

#include "compare/plot.hpp"
#include "support/text.hpp"

namespace proxlag {
namespace {

// The colours are Okabe and Ito's, which stay apart for colour-blind readers.
constexpr const char* style = R"(
body { font: 15px/1.45 system-ui, sans-serif; color: #1d2430; background: #fff; max-width: 1150px; margin: 2em auto; padding: 0 1em }
table { border-collapse: collapse; margin: .6em 0; font-variant-numeric: tabular-nums; display: block; overflow-x: auto }
th, td { text-align: left; padding: .25em 1.2em .25em 0; border-bottom: 1px solid #dfe3e8 }
.plots { display: flex; flex-wrap: wrap; gap: 0 1em } figure { margin: .5em 0; flex: 1 1 300px; max-width: 560px }
figcaption { font-weight: 600; margin-left: 17% } svg { overflow: visible } svg text { font-size: 11px; fill: #556070 } .grid { stroke: #e4e7eb }
polyline { fill: none; stroke: currentColor; stroke-width: 2; stroke-linecap: round; stroke-linejoin: round }
.key { margin-right: 1.5em } .key b { display: inline-block; width: 1.6em; border-top: 3px solid; margin-right: .4em; vertical-align: middle }
.s0 { color: #0072b2 } .s1 { color: #d55e00 } .s2 { color: #009e73 } .s3 { color: #cc79a7 }
.s4 { color: #e69f00 } .s5 { color: #56b4e9 } .s6 { color: #000 } .s7 { color: #999 }
details { border-top: 1px solid #dfe3e8; padding: .5em 0 } summary { cursor: pointer } summary span { color: #556070; margin-left: 1em }
)";

std::string page(const std::string& title, const std::string& body) {
    return concat(
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" "
        "content=\"width=device-width\">\n<title>",
        escape_html(title), "</title><style>", style, "</style></head>\n<body><h1>", escape_html(title),
        "</h1>\n", body, "<p>Made by proxlag ", version(), ".</p></body></html>\n");
}

std::string html_table(const Table& table, std::size_t first_column = 0) {
    std::string text = "<table>";
    for (const auto& row : table) {
        const char* tag = &row == table.data() ? "th" : "td";
        text += "<tr>";
        for (std::size_t j = first_column; j < row.size(); ++j)
            text += concat("<", tag, ">", escape_html(row[j]), "</", tag, ">");
        text += "</tr>\n";
    }
    return text + "</table>\n";
}

std::string legend(const std::vector<std::string>& solvers) {
    std::string text = "<p>";
    for (std::size_t k = 0; k < solvers.size(); ++k)
        text +=
            concat(R"(<span class="key"><b class="s)", k % 8, "\"></b>", escape_html(solvers[k]), "</span>");
    return text + "</p>\n";
}

std::string convergence(const std::vector<Run>& runs) {
    std::string text = "<div class=\"plots\">";
    for (const auto& [label, member] : {std::pair("objective", &TracePoint::objective),
                                        {"violation", &TracePoint::violation},
                                        {"stationarity, as the solver sees it", &TracePoint::stationarity}}) {
        // Counts of iterations differ a hundredfold between methods.
        Plot plot{{runs.size() > 1 ? "iteration + 1" : "iteration", runs.size() > 1},
                  {label, member != &TracePoint::objective}};
        for (const Run& run : runs) {
            Plot::Line& line = plot.lines.emplace_back();
            for (const TracePoint& point : run.trace.points)
                line.emplace_back(point.iteration + (runs.size() > 1 ? 1 : 0), point.*member);
        }
        text += plot.svg();
    }
    return text + "</div>\n";
}

/// Dolan and Moré's: the share of problems that each solver solved within a factor of the least cost.
std::string profile(const Comparison& comparison, const char* label, double (*cost)(const Run&)) {
    std::vector<std::vector<double>> ratios(comparison.solvers.size());
    double largest = 2;
    for (std::size_t p = 0; p < comparison.problem_count(); ++p) {
        double least = infinity;
        for (std::size_t s = 0; s < ratios.size(); ++s)
            least = std::min(least, comparison.at(p, s).is_solved() ? cost(comparison.at(p, s)) : infinity);
        for (std::size_t s = 0; s < ratios.size(); ++s) {
            if (comparison.at(p, s).is_solved())
                largest = std::max(largest, ratios[s].emplace_back(cost(comparison.at(p, s)) / least));
        }
    }
    Plot plot{{"factor over the best solver", true}, {label}};
    for (std::vector<double>& own : ratios) {
        std::ranges::sort(own);
        Plot::Line& line = plot.lines.emplace_back(1, std::pair(1.0, 0.0));
        for (const double ratio : own) {
            const double before = line.back().second;
            line.insert(
                line.end(),
                {{ratio, before},
                 {ratio, std::min(100.0, before + 100 / static_cast<double>(comparison.problem_count()))}});
        }
        line.emplace_back(std::pow(10, std::ceil(std::log10(largest))), line.back().second);
    }
    return plot.svg();
}

}  // namespace

std::string comparison_report(const Comparison& comparison) {
    constexpr std::size_t most_shown_open = 5;
    std::string body = html_table(score_table(comparison));
    body +=
        "<h2>Performance profiles</h2><p>Higher is better. A run counts if its claim of success is confirmed "
        "by residuals that are measured in "
        "the same way for every solver. Solvers may reach different local minima.</p>" +
        legend(comparison.solvers) + "<div class=\"plots\">";
    body += profile(comparison, "% solved, by time", [](const Run& run) { return run.seconds; });
    body += profile(comparison, "% solved, by iterations",
                    [](const Run& run) { return std::max(1.0, static_cast<double>(run.iterations)); });
    body += "</div><h2>Problems</h2>\n";
    for (std::size_t p = 0; p < comparison.problem_count(); ++p) {
        const std::vector<Run> runs(&comparison.at(p, 0), &comparison.at(p, 0) + comparison.solvers.size());
        std::vector<std::string> failures;
        for (const Run& run : runs) {
            if (!run.is_solved()) failures.push_back(run.solver + ": " + run.status);
        }
        body += concat("<details", comparison.problem_count() <= most_shown_open ? " open" : "",
                       "><summary><b>", escape_html(runs[0].problem), "</b><span>",
                       failures.empty() ? "solved by all" : escape_html(join(failures)),
                       "</span></summary>\n", html_table(run_table(runs), 1), legend(comparison.solvers),
                       convergence(runs), "</details>\n");
    }
    return page(concat("Solvers compared on ", comparison.problem_count(),
                       comparison.problem_count() == 1 ? " problem" : " problems"),
                body);
}

std::string run_report(const Run& run, const std::string& more) {
    return page(run.problem, html_table(run_table({run}), 2) + convergence({run}) + more);
}

}  // namespace proxlag
