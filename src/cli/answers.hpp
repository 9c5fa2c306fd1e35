// What the program says of a result beyond its point.
#pragma once

#include "cli/commands.hpp"
#include "solve/session.hpp"

namespace proxlag::cli {

/// Throws InputError for a parameter that the problem lacks, so that no solve is wasted.
void check_questions(Problem& problem, const SolveArguments& arguments);

/// The end of a message that names what makes a problem infeasible or unbounded, or nothing.
std::string blame(Session& session, const Result& result, const Options& options);

class Answers {
public:
    /// What cannot be found becomes a remark.
    Answers(Session& session, const Problem& problem, const Result& result, const SolveArguments& arguments,
            const Options& options);

    /// For the end of the summary.
    [[nodiscard]] std::string text() const;
    /// A result file with these answers too.
    [[nodiscard]] std::string added_to(const std::string& json) const;
    /// For the report.
    [[nodiscard]] std::string html() const;

private:
    struct Derivatives {
        std::string parameter;
        /// Each has a column for each entry of the parameter.
        Matrix x, objective;
    };

    void differentiate(Session& session, const SolveArguments& arguments);

    const Result& result_;
    std::vector<Problem::Group> groups_;
    std::optional<Diagnosis> diagnosis_;
    Vector standard_errors_;
    bool is_sum_of_squares_ = false;
    std::vector<Derivatives> derivatives_;
    std::vector<std::string> remarks_;
};

}  // namespace proxlag::cli
