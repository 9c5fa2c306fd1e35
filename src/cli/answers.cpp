#include "cli/answers.hpp"

#include <spdlog/fmt/fmt.h>
#include <nlohmann/json.hpp>

#include "cli/summary.hpp"
#include "compare/plot.hpp"
#include "solve/diagnosis/diagnose.hpp"
#include "support/text.hpp"

namespace proxlag::cli {
namespace {

struct AnswerParameters {
    /// Unless a diagnosis is asked for, it gets this share of the solve's seconds, and so many more.
    static constexpr double time_factor = 0.25, spare_seconds = 0.2;
    static constexpr Index most_named = 12;
    /// A longer conflict that is not minimal tells nothing.
    static constexpr Index most_unproved = 100;
    /// In a plot: its bars, and its lines. And the variables and entries of a parameter that are shown at
    /// all.
    static constexpr Index most_bars = 200, most_shown = 8;
};

bool has_culprits(const Result& result) {
    return result.status == Status::infeasible || result.status == Status::unbounded;
}

double unasked_seconds(const Result& result, const Options& options) {
    return clip(options.time_limit - result.seconds, 0,
                AnswerParameters::time_factor * result.seconds + AnswerParameters::spare_seconds);
}

nlohmann::ordered_json nested(const Matrix& entries) {
    nlohmann::ordered_json rows = nlohmann::ordered_json::array();
    for (const auto& row : entries.rowwise()) rows.push_back(std::vector(row.begin(), row.end()));
    return rows;
}

std::string entry_name(const std::string& name, Index entry, Index entries) {
    return entries == 1 ? name : concat(name, "[", entry, "]");
}

}  // namespace

void check_questions(Problem& problem, const SolveArguments& arguments) {
    const ParametricForm form(problem, nullptr);
    for (const std::string& name : arguments.sensitivities) static_cast<void>(form.parameter(name));
}

std::string blame(Session& session, const Result& result, const Options& options) {
    if (!has_culprits(result)) return "";
    const Diagnosis diagnosis = session.diagnose(unasked_seconds(result, options));
    const bool is_vague = result.status == Status::infeasible && !diagnosis.is_minimal &&
                          count(diagnosis.conflict) > AnswerParameters::most_unproved;
    if (diagnosis.conflict.empty() || is_vague) return "";
    return (result.status == Status::infeasible ? "; in conflict are " : "; the ray moves ") +
           abridged(diagnosis.conflict, AnswerParameters::most_named);
}

Answers::Answers(Session& session, const Problem& problem, const Result& result,
                 const SolveArguments& arguments, const Options& options)
    : result_(result), groups_(problem.variable_groups) {
    if (groups_.empty()) groups_.push_back({"x", result.x.size(), 0});
    if (arguments.wants_diagnosis || has_culprits(result))
        diagnosis_ =
            session.diagnose(arguments.wants_diagnosis ? infinity : unasked_seconds(result, options));
    if (!arguments.wants_standard_errors && arguments.sensitivities.empty()) return;
    try {
        differentiate(session, arguments);
    } catch (const InputError& error) {
        remarks_.push_back(concat("not all that was asked for exists: ", error.what()));
    }
}

void Answers::differentiate(Session& session, const SolveArguments& arguments) {
    Sensitivity sensitivity = session.sensitivity();
    if (!sensitivity.weakly_active().empty()) {
        remarks_.push_back("the derivatives may be one-sided; weakly active are " +
                           abridged(sensitivity.weakly_active(), AnswerParameters::most_named));
    }
    for (const std::string& parameter : arguments.sensitivities) {
        Derivatives found{parameter, {}, sensitivity.objective_gradient(parameter).transpose()};
        found.x.resize(result_.x.size(), found.objective.cols());
        for (const auto& [name, shape, first] : groups_)
            found.x.middleRows(first, shape.size()) = sensitivity.jacobian(name, parameter);
        derivatives_.push_back(std::move(found));
    }
    if (!arguments.wants_standard_errors) return;
    Vector errors(result_.x.size());
    for (const auto& [name, shape, first] : groups_)
        errors.segment(first, shape.size()) = sensitivity.standard_errors(name);
    standard_errors_ = errors;
    is_sum_of_squares_ = sensitivity.is_sum_of_squares();
}

std::string Answers::text() const {
    std::string text;
    if (standard_errors_.size() > 0) {
        text += concat("\nStandard errors, for the objective as a ",
                       is_sum_of_squares_ ? "sum of squares" : "log-likelihood", ":\n",
                       group_lines(groups_, standard_errors_));
    }
    for (const auto& [parameter, x, objective] : derivatives_) {
        for (Index k = 0; k < std::min(x.cols(), AnswerParameters::most_shown); ++k) {
            text += fmt::format("\nDerivatives by {}:\nobjective     {:.7g}\n{}",
                                entry_name(parameter, k, x.cols()), objective(0, k),
                                group_lines(groups_, x.col(k)));
        }
        if (x.cols() > AnswerParameters::most_shown) text += "--json gives those by the other entries\n";
    }
    for (const std::string& remark : remarks_) text += concat("\nwarning: ", remark, "\n");
    return diagnosis_ ? concat(text, "\n", diagnosis_->text) : text;
}

std::string Answers::added_to(const std::string& json) const {
    if (!diagnosis_ && standard_errors_.size() == 0 && derivatives_.empty() && remarks_.empty()) return json;
    nlohmann::ordered_json document = nlohmann::ordered_json::parse(json);
    for (const auto& [name, shape, first] : groups_) {
        if (standard_errors_.size() > 0) {
            const nlohmann::ordered_json rows =
                nested(standard_errors_.segment(first, shape.size())
                           .reshaped<Eigen::RowMajor>(shape.rank == 2 ? shape.rows : 1, Eigen::AutoSize));
            document["standard_errors"][name] = shape.rank == 2   ? rows
                                                : shape.rank == 1 ? rows[0]
                                                                  : rows[0][0];
        }
        for (const auto& [parameter, x, objective] : derivatives_) {
            document["sensitivities"][parameter]["objective"] = nested(objective)[0];
            document["sensitivities"][parameter]["variables"][name] =
                nested(x.middleRows(first, shape.size()));
        }
    }
    if (diagnosis_) {
        document["diagnosis"] = {{"text", diagnosis_->text},
                                 {"conflict", diagnosis_->conflict},
                                 {"is_minimal", diagnosis_->is_minimal}};
    }
    if (!remarks_.empty()) document["warnings"] = remarks_;
    return document.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + '\n';
}

std::string Answers::html() const {
    std::string plots;
    for (const auto& [name, shape, first] :
         std::span(groups_).first(std::min(count(groups_), AnswerParameters::most_shown))) {
        if (standard_errors_.size() > 0) {
            Plot bars{{"entry"}, {name + ", with one standard error on each side"}};
            for (Index k = 0; k < std::min(shape.size(), AnswerParameters::most_bars); ++k) {
                const auto place = static_cast<double>(k);
                const double value = result_.x[first + k];
                const double error = standard_errors_[first + k];
                bars.lines.push_back({{place, value - error}, {place, value + error}});
            }
            plots += bars.svg();
        }
        for (const auto& [parameter, x, objective] : derivatives_) {
            Plot slopes{{"entry of " + name}, {concat("derivative of ", name, " by ", parameter)}};
            for (Index column = 0; column < std::min(x.cols(), AnswerParameters::most_shown); ++column) {
                Plot::Line& line = slopes.lines.emplace_back();
                for (Index k = 0; k < shape.size(); ++k) line.emplace_back(k, x(first + k, column));
            }
            plots += slopes.svg();
        }
    }
    const std::string said = text();
    return said.empty()
               ? ""
               : concat("<div class=\"plots\">", plots, "</div>\n<pre>", escape_html(said), "</pre>\n");
}

}  // namespace proxlag::cli
