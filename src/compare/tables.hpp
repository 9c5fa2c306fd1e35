#pragma once

#include "compare/run.hpp"

namespace proxlag {

/// Runs come problem by problem, each with every solver in the same order.
struct Comparison {
    std::vector<std::string> solvers;
    std::vector<Run> runs;

    [[nodiscard]] std::size_t problem_count() const { return runs.size() / solvers.size(); }
    [[nodiscard]] const Run& at(std::size_t problem, std::size_t solver) const {
        return runs[problem * solvers.size() + solver];
    }
};

/// Rows of cells, the header first.
using Table = std::vector<std::vector<std::string>>;

Table run_table(const std::vector<Run>& runs);
/// How many each solver solved, and its time relative to the first solver's.
Table score_table(const Comparison& comparison);

std::string terminal_text(const Table& table);
/// With every digit. A spreadsheet takes none of its text for a formula.
std::string csv_text(const std::vector<Run>& runs);

}  // namespace proxlag
