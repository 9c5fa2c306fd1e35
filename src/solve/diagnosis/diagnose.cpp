#include "solve/diagnosis/diagnose.hpp"

#include "solve/diagnosis/conflict_search.hpp"
#include "support/text.hpp"

namespace proxlag {
namespace {

struct DiagnosisParameters {
    static constexpr Index most_listed = 40;
    /// A smaller entry of a ray is round-off.
    static constexpr double least_ray_entry = 1e-7;
    /// A largest slope, or a variable, beyond this factor from 1 is badly scaled.
    static constexpr double widest_scale = 1e6;
};

using Lines = std::vector<std::pair<Index, Index>>;

/// Fills in a diagnosis, and its text.
class Diagnoser {
public:
    Diagnoser(const ParametricForm& form, const Result& result)
        : whole_(form, result), problem_(form.original()), model_(form.original_model()), result_(result) {}

    void find_conflict(const Options& options, const std::function<bool()>& is_interrupted, double seconds) {
        ConflictSearch search(whole_, options, is_interrupted, seconds);
        search.run(result_.infeasibility_multipliers);
        diagnosis.is_minimal = search.is_minimal;
        // A wrong number is most often in an inequality.
        std::stable_partition(search.conflict.begin(), search.conflict.end(),
                              [this](const Condition& condition) {
                                  return condition.kind == Condition::Kind::row &&
                                         problem_.constraint_lower[condition.index] <
                                             problem_.constraint_upper[condition.index];
                              });
        std::vector<std::string> located;
        for (const auto [kind, k] : search.conflict) {
            const bool is_row = kind == Condition::Kind::row;
            const bool is_lower = kind == Condition::Kind::lower;
            (is_row     ? diagnosis.rows
             : is_lower ? diagnosis.lower_bounds
                        : diagnosis.upper_bounds)
                .push_back(k);
            diagnosis.conflict.push_back(is_row ? problem_.constraint_name(k)
                                         : is_lower
                                             ? concat(problem_.variable_name(k), " >= ", problem_.lower[k])
                                             : concat(problem_.variable_name(k), " <= ", problem_.upper[k]));
            located.push_back(diagnosis.conflict.back() + place(is_row, k));
        }
        const bool is_proved =
            whole_.problem.nonsmooth.empty() && std::ranges::all_of(diagnosis.rows, [this](Index i) {
                return whole_.is_linear[i] && whole_.sets[i] == nullptr;
            });
        say(concat(is_proved ? "These" : "As far as local solves can tell, these", " cannot hold together",
                   whole_.problem.nonsmooth.empty() ? "" : " with the nonsmooth terms",
                   search.is_minimal ? ", and without any one of them the rest can"
                                     : ", though fewer might not either"),
            located);
    }

    void name_ray() {
        std::vector<Index> moved;
        for (Index j = 0; j < result_.ray.size(); ++j) {
            if (std::abs(result_.ray[j]) > DiagnosisParameters::least_ray_entry) moved.push_back(j);
        }
        std::ranges::stable_sort(moved, {}, [this](Index j) { return -std::abs(result_.ray[j]); });
        std::vector<std::string> located;
        for (const Index j : moved) {
            diagnosis.conflict.push_back(problem_.variable_name(j));
            located.push_back(diagnosis.conflict.back() + (result_.ray[j] > 0 ? " rises" : " falls") +
                              place(false, j));
        }
        say("The objective improves without end, and no row or bound stops it, as", located);
    }

    void examine_point(double tolerance) {
        whole_.evaluator.move_to(whole_.x);
        find_undefined();
        if (whole_.evaluator.has_jacobian() && all_finite(whole_.jacobian.coeffs().matrix())) {
            find_dependent_rows(tolerance);
            find_bad_scales();
        }
        if (diagnosis.text.empty())
            diagnosis.text = "Nothing is undefined, dependent or badly scaled at the returned point.\n";
    }

    Diagnosis diagnosis;

private:
    [[nodiscard]] std::string place(bool is_row, Index index) const {
        if (model_ == nullptr) return "";
        const Lines& lines = is_row ? model_->row_lines : model_->variable_lines;
        const auto next = std::ranges::upper_bound(lines, index, {}, &Lines::value_type::first);
        return next == lines.begin() ? "" : concat(" (line ", next[-1].second, ")");
    }

    void say(const std::string& heading, const std::vector<std::string>& items) {
        if (!items.empty())
            diagnosis.text +=
                concat(heading, ":\n  ", abridged(items, DiagnosisParameters::most_listed, "\n  "), "\n");
    }

    void find_undefined() {
        std::vector<std::string> located;
        const auto add = [&](const std::string& name, const std::string& where) {
            diagnosis.undefined.push_back(name);
            located.push_back(name + where);
        };
        Evaluator& evaluator = whole_.evaluator;
        const bool has_objective = std::isfinite(evaluator.objective());
        if (!has_objective) add("the objective", "");
        for (Index j = 0; has_objective && j < whole_.own_variables; ++j) {
            if (!std::isfinite(evaluator.gradient()[j]))
                add("the objective's derivative by " + problem_.variable_name(j), "");
        }
        for (Index i = 0; i < whole_.own_rows; ++i) {
            if (!std::isfinite(evaluator.constraints()[i])) {
                add(problem_.constraint_name(i), place(true, i));
            } else if (evaluator.has_jacobian() && !std::isfinite(whole_.jacobian.row(i).sum())) {
                add("the derivative of " + problem_.constraint_name(i), place(true, i));
            }
        }
        say("These are undefined at the returned point", located);
    }

    void find_dependent_rows(double tolerance) {
        std::vector<Condition> active;
        for (Index i = 0; i < whole_.own_rows; ++i) {
            const double value = whole_.evaluator.constraints()[i];
            if (whole_.sets[i] == nullptr && std::min(value - problem_.constraint_lower[i],
                                                      problem_.constraint_upper[i] - value) <= tolerance)
                active.push_back({Condition::Kind::row, i});
        }
        const std::vector<bool> is_dependent = whole_.find_dependent(active);
        std::vector<std::string> located;
        for (Index k = 0; k < count(active); ++k) {
            if (!is_dependent[k]) continue;
            diagnosis.dependent_rows.push_back(problem_.constraint_name(active[k].index));
            located.push_back(diagnosis.dependent_rows.back() + place(true, active[k].index));
        }
        say("The gradients of these active rows are linearly dependent", located);
    }

    void find_bad_scales() {
        Vector rows = Vector::Zero(whole_.jacobian.rows());
        Vector columns = Vector::Zero(whole_.jacobian.cols());
        for (Index i = 0; i < rows.size(); ++i) {
            for (RowMatrix::InnerIterator entry(whole_.jacobian, i); entry; ++entry) {
                rows[i] = std::max(rows[i], std::abs(entry.value()));
                columns[entry.index()] = std::max(columns[entry.index()], std::abs(entry.value()));
            }
        }
        constexpr double widest = DiagnosisParameters::widest_scale;
        const auto is_extreme = [](double slope) {
            return slope > widest || (slope > 0 && slope < 1 / widest);
        };
        std::vector<std::string> located;
        for (Index i = 0; i < whole_.own_rows; ++i) {
            if (!is_extreme(rows[i])) continue;
            diagnosis.badly_scaled_rows.push_back(problem_.constraint_name(i));
            located.push_back(concat(problem_.constraint_name(i), place(true, i), " has slopes up to ",
                                     rounded_text(rows[i])));
        }
        for (Index j = 0; j < whole_.own_variables; ++j) {
            if (!is_extreme(columns[j]) && !(std::abs(whole_.x[j]) > widest)) continue;
            diagnosis.badly_scaled_variables.push_back(problem_.variable_name(j));
            located.push_back(concat(problem_.variable_name(j), place(false, j), " is ",
                                     rounded_text(whole_.x[j]), ", and rows have slopes by it up to ",
                                     rounded_text(columns[j])));
        }
        say("These are badly scaled, so other units may help", located);
    }

    WholeSystem whole_;
    const Problem& problem_;
    const model::BuiltModel* model_;
    const Result& result_;
};

}  // namespace

std::string abridged(const std::vector<std::string>& names, Index most, std::string_view separator) {
    if (count(names) <= most) return join(names, separator);
    return concat(join({names.begin(), names.begin() + most}, separator), separator, "and ",
                  count(names) - most, " more");
}

Diagnosis diagnose(const ParametricForm& form, const Result& result, const Options& options,
                   const std::function<bool()>& is_interrupted, double seconds) {
    Diagnoser diagnoser(form, result);
    if (result.status == Status::infeasible) {
        diagnoser.find_conflict(options, is_interrupted, seconds);
    } else if (result.status == Status::unbounded) {
        diagnoser.name_ray();
    } else {
        diagnoser.examine_point(options.constraint_tolerance);
    }
    return std::move(diagnoser.diagnosis);
}

}  // namespace proxlag
