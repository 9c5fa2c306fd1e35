// What the optional parts of the public interfaces do by default.
#include <array>
#include <numeric>

#include "linalg/sparse.hpp"
#include "problem/validation.hpp"
#include "proxlag/inner_solver.hpp"
#include "proxlag/problem.hpp"
#include "proxlag/result.hpp"
#include "support/numeric.hpp"
#include "support/text.hpp"
#include "support/work.hpp"

namespace proxlag {
namespace {

[[noreturn]] void not_overridden(const char* method, const char* reason) {
    reject(method, " must be overridden ", reason);
}

Index checked_count(Index value, const char* name) {
    if (value < 0) reject(name, " is negative: ", value);
    return value;
}

}  // namespace

const char* version() { return PROXLAG_VERSION; }

const char* to_string(Status status) {
    static constexpr std::array names{"solved",     "infeasible",  "unbounded", "iteration_limit",
                                      "time_limit", "interrupted", "stalled",   "evaluation_error"};
    return names.at(static_cast<std::size_t>(status));
}

const char* to_string(Phase phase) {
    static constexpr std::array<const char*, phase_count> names{
        "relaxation",   "start",        "barrier",     "quasi_newton", "sqp",          "main",
        "backtracking", "restoration",  "refinement",  "retry",        "perturbation", "second_path",
        "continuation", "local_search", "tree_search", "hull",         "newton"};
    return names.at(static_cast<std::size_t>(phase));
}

Sparsity Sparsity::dense(Index row_count, Index column_count) {
    check_nonzeros(row_count * column_count, "a dense pattern");
    Sparsity pattern;
    for (int i = 0; i < row_count; ++i) {
        for (int j = 0; j < column_count; ++j) {
            pattern.rows.push_back(i);
            pattern.columns.push_back(j);
        }
    }
    return pattern;
}

Sparsity Sparsity::lower_triangle(Index size) {
    check_nonzeros(size * (size + 1) / 2, "a dense pattern");
    Sparsity pattern;
    for (int i = 0; i < size; ++i) {
        for (int j = 0; j <= i; ++j) {
            pattern.rows.push_back(i);
            pattern.columns.push_back(j);
        }
    }
    return pattern;
}

double Regularizer::bounded_prox(ConstVectorRef, double, ConstVectorRef, ConstVectorRef, VectorRef) {
    not_overridden("Regularizer::bounded_prox", "where accepts_bounds is true");
}

void Regularizer::pieces(ConstVectorRef, Piece*) {
    not_overridden("Regularizer::pieces", "where has_pieces is true");
}

void Set::nearest_box(ConstVectorRef, VectorRef, VectorRef) {
    not_overridden("Set::nearest_box", "where has_boxes is true");
}

double Subproblem::round_off(double value) { return relative_round_off * std::abs(value); }

double Subproblem::stationarity(ConstVectorRef, ConstVectorRef gradient, ConstVectorRef subgradient, double) {
    return max_norm(gradient + subgradient) + nonsmooth().last_prox().error;
}

Problem::Problem(Index variable_count, Index constraint_count)
    : start(Vector::Zero(checked_count(variable_count, "variable_count"))),
      lower(Vector::Constant(variable_count, -infinity)),
      upper(Vector::Constant(variable_count, infinity)),
      constraint_lower(Vector::Zero(checked_count(constraint_count, "constraint_count"))),
      constraint_upper(Vector::Zero(constraint_count)),
      variable_count_(variable_count),
      constraint_count_(constraint_count) {}

void Problem::add_nonsmooth(std::shared_ptr<Regularizer> function) {
    std::vector<Index> all(variable_count_);
    std::iota(all.begin(), all.end(), 0);
    add_nonsmooth(std::move(function), std::move(all));
}

void Problem::add_nonsmooth(std::shared_ptr<Regularizer> function, std::vector<Index> variables) {
    nonsmooth.push_back({std::move(function), std::move(variables)});
}

void Problem::add_set(std::shared_ptr<Set> set, Index first_row, Index size) {
    sets.push_back({std::move(set), first_row, size});
}

void Problem::constraints(ConstVectorRef, VectorRef) {
    not_overridden("Problem::constraints", "in a problem with constraints");
}

double Problem::objective_and_constraints(ConstVectorRef x, VectorRef out) {
    const double value = objective(x);
    if (constraint_count_ > 0) constraints(x, out);
    return value;
}

void Problem::jacobian_transpose_product(ConstVectorRef, ConstVectorRef, VectorRef) {
    not_overridden("Problem::jacobian_transpose_product", "in a problem with constraints and no Jacobian");
}

void Problem::jacobian(ConstVectorRef, VectorRef) {
    not_overridden("Problem::jacobian", "along with jacobian_sparsity");
}

void Problem::hessian(ConstVectorRef, double, ConstVectorRef, VectorRef) {
    not_overridden("Problem::hessian", "along with hessian_sparsity");
}

void Problem::hessian_product(ConstVectorRef, double, ConstVectorRef, ConstVectorRef, VectorRef) {
    not_overridden("Problem::hessian_product", "where has_hessian_product is true");
}

std::string Problem::variable_name(Index variable) const {
    return entry_name(variable_groups, variable, "x");
}

std::string Problem::constraint_name(Index row) const { return entry_name(constraint_groups, row, "c"); }

Matrix Problem::value_of(std::string_view name, ConstVectorRef x) const {
    check_length(x, variable_count_, "x", "variables");
    std::vector<std::string> names;
    for (const auto& [own_name, shape, first] : variable_groups) {
        if (own_name == name)
            return x.segment(first, shape.size()).reshaped(shape.columns, shape.rows).transpose();
        names.push_back(own_name);
    }
    reject("unknown variable '", name, "'", suggestion(name, names));
}

}  // namespace proxlag
