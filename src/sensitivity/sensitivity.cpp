#include "sensitivity/solution_derivatives.hpp"
#include "support/text.hpp"

namespace proxlag {
namespace {

/// A problem without groups has one of all its entries.
Problem::Group find_group(const std::vector<Problem::Group>& groups, std::string_view name, const char* kind,
                          const Problem::Group& of_all) {
    std::vector<std::string> names;
    for (const Problem::Group& group : groups.empty() ? std::span(&of_all, 1) : std::span(groups)) {
        if (group.name == name) return group;
        names.push_back(group.name);
    }
    reject("unknown ", kind, " '", name, "'", suggestion(name, names));
}

Problem::Group variable_group(const Problem& problem, std::string_view name) {
    return find_group(problem.variable_groups, name, "variable", {"x", problem.variable_count(), 0});
}

std::vector<Index> entries_of_variables(const Problem& problem, const std::vector<std::string>& names) {
    std::vector<Index> entries;
    for (const std::string& name : names) {
        const Problem::Group group = variable_group(problem, name);
        for (Index k = 0; k < group.shape.size(); ++k) entries.push_back(group.first + k);
    }
    return entries;
}

}  // namespace

Sensitivity::Sensitivity(std::unique_ptr<Implementation> implementation)
    : implementation_(std::move(implementation)) {}
Sensitivity::Sensitivity(Sensitivity&&) noexcept = default;
Sensitivity& Sensitivity::operator=(Sensitivity&&) noexcept = default;
Sensitivity::~Sensitivity() = default;

Matrix Sensitivity::jacobian(std::string_view variable, const std::string& parameter) {
    const Problem::Group group = variable_group(implementation_->problem(), variable);
    return implementation_->jacobian(&SolutionValues::x, group.first, group.shape.size(), parameter);
}

Matrix Sensitivity::multiplier_jacobian(std::string_view constraint, const std::string& parameter) {
    const Problem& problem = implementation_->problem();
    const Problem::Group group =
        find_group(problem.constraint_groups, constraint, "constraint", {"c", problem.constraint_count(), 0});
    return implementation_->jacobian(&SolutionValues::multipliers, group.first, group.shape.size(),
                                     parameter);
}

Vector Sensitivity::objective_gradient(const std::string& parameter) {
    return transposed_product({.objective = 1}, {parameter}).parameters[parameter];
}

SolutionValues Sensitivity::product(const ProblemChange& change) { return implementation_->product(change); }

ProblemChange Sensitivity::transposed_product(const SolutionValues& weights,
                                              const std::vector<std::string>& parameters) {
    return implementation_->transposed_product(weights, parameters);
}

SolutionValues Sensitivity::update(const std::map<std::string, Vector>& parameters) {
    ProblemChange change;
    for (const auto& [name, value] : parameters) {
        const Vector before = implementation_->value_of(name);
        if (value.size() != before.size())
            reject("parameter '", name, "' has ", before.size(), " entries, not ", value.size());
        change.parameters[name] = (value.array() == before.array()).select(0, value - before);
    }
    const SolutionValues step = product(change);
    const SolutionValues& solution = implementation_->solution;
    return {solution.x + step.x, solution.multipliers + step.multipliers,
            solution.objective + step.objective};
}

Matrix Sensitivity::covariance(const std::vector<std::string>& variables, FitKind kind) {
    const std::vector<Index> entries = entries_of_variables(implementation_->problem(), variables);
    check_nonzeros(count(entries) * count(entries), "this covariance");
    Matrix matrix(count(entries), count(entries));
    implementation_->covariances(entries, kind,
                                 [&](Index k, const Vector& column) { matrix.col(k) = column(entries); });
    return (matrix + matrix.transpose()) / 2;
}

Vector Sensitivity::standard_errors(std::string_view variable, FitKind kind) {
    const std::vector<Index> entries =
        entries_of_variables(implementation_->problem(), {std::string(variable)});
    Vector errors(count(entries));
    implementation_->covariances(entries, kind, [&](Index k, const Vector& column) {
        // That of a variable which the constraints determine is zero, but for round-off.
        const double variance = column[entries[k]];
        errors[k] = std::sqrt(variance >= -std::sqrt(epsilon) * max_norm(column) ? std::max(0.0, variance)
                                                                                 : variance);
    });
    return errors;
}

bool Sensitivity::is_sum_of_squares() const { return implementation_->is_sum_of_squares(); }

const std::vector<std::string>& Sensitivity::weakly_active() const {
    return implementation_->faces().weakly_active;
}

}  // namespace proxlag
