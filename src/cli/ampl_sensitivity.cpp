#include "cli/ampl_sensitivity.hpp"

#include "io/nl/sol_file.hpp"
#include "solve/diagnosis/diagnose.hpp"
#include "support/text.hpp"
#include "support/warnings.hpp"

namespace proxlag::cli {
namespace {

const std::map<Index, double>& required_suffix(const NlFile& file, const std::string& name) {
    const auto found = file.sensitivity_suffixes.find(name);
    if (found == file.sensitivity_suffixes.end()) reject("the model has no suffix ", name);
    return found->second;
}

/// The move of the bounds of the rows that hold the parameters.
ProblemChange change_of_step(const NlFile& file, Evaluator& evaluator, const Vector& x, Index step) {
    const auto values = file.sensitivity_suffixes.find(concat("sens_state_value_", step));
    Vector move = Vector::Zero(x.size());
    for (const auto& [j, number] : required_suffix(file, concat("sens_state_", step))) {
        // A suffix leaves out its zeros.
        const bool is_listed = values != file.sensitivity_suffixes.end() && values->second.contains(j);
        if (number != 0) move[j] = (is_listed ? values->second.at(j) : 0) - x[j];
    }
    evaluator.move_to(x);
    Vector rows = Vector::Zero(file.problem->constraint_count());
    Vector slopes(x.size());
    for (const auto& [i, number] : required_suffix(file, "sens_init_constr")) {
        evaluator.jacobian_transpose_product(Vector::Unit(rows.size(), i), slopes);
        if (number != 0) rows[i] = slopes.dot(move);
    }
    return {.constraint_lower = rows, .constraint_upper = rows};
}

std::string suffixes_of_step(const NlFile& file, Sensitivity& sensitivity, const Result& result, Index step) {
    Problem& problem = *file.problem;
    Budget unlimited;
    Evaluator evaluator(problem, unlimited);
    const SolutionValues change = sensitivity.product(change_of_step(file, evaluator, result.x, step));
    const Vector x = result.x + change.x;
    const Vector y = result.multipliers + change.multipliers;
    if (!all_finite(x)) warn("the solution is not unique, so the sensitivities leave out some variables");
    // The multiplier of an active bound balances the gradient at the new point.
    Vector slopes(x.size());
    evaluator.move_to(x);
    evaluator.jacobian_transpose_product(y, slopes);
    slopes += evaluator.gradient();
    const std::string name = concat("sens_sol_state_", step);
    return suffix_text(name, SuffixOwner::variables, x) +
           suffix_text(name, SuffixOwner::constraints, y(file.multiplier_rows)) +
           suffix_text(name + "_z_L", SuffixOwner::variables,
                       (result.lower_bound_multipliers.array() > 0).select(slopes, 0)) +
           suffix_text(name + "_z_U", SuffixOwner::variables,
                       (result.upper_bound_multipliers.array() > 0).select(-slopes, 0));
}

}  // namespace

std::string sensitivity_suffixes(const NlFile& file, Session& session, const Result& result, Index steps) {
    constexpr Index most_named = 5;
    std::string text;
    try {
        Sensitivity sensitivity = session.sensitivity();
        if (!sensitivity.weakly_active().empty())
            warn("the sensitivities may be one-sided; weakly active are ",
                 abridged(sensitivity.weakly_active(), most_named));
        for (Index step = 1; step <= steps; ++step) text += suffixes_of_step(file, sensitivity, result, step);
    } catch (const InputError& error) {
        warn("there are no sensitivities, since ", error.what());
    }
    return text;
}

}  // namespace proxlag::cli
