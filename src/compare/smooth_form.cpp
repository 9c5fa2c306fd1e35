#include "compare/smooth_form.hpp"

#include "support/numeric.hpp"

namespace proxlag {
namespace {

void add_place(Sparsity& pattern, Index row, Index column) {
    pattern.rows.push_back(static_cast<int>(row));
    pattern.columns.push_back(static_cast<int>(column));
}

}  // namespace

template <class Visit>
void SmoothForm::for_each_slack(Visit&& visit) const {
    Index slack = lifting_.variables();
    Index cone_row = lifting_.rows();
    for (const auto& [first, size, order] : lifting_.cones) {
        for (Index i = first; i < first + size; ++i) visit(slack++, i, cone_row, i == first ? -1.0 : 1.0);
        ++cone_row;
    }
}

std::unique_ptr<SmoothForm> SmoothForm::of(Problem& problem) {
    Lifting lifting;
    lifting.read(problem, Vector::Ones(problem.variable_count()));
    Index slacks = 0;
    for (const Cone& cone : lifting.cones) slacks += cone.size;
    return std::make_unique<SmoothForm>(problem, std::move(lifting), slacks);
}

SmoothForm::SmoothForm(Problem& problem, Lifting lifting, Index slacks)
    : Problem(lifting.variables() + slacks, lifting.rows() + count(lifting.cones)),
      problem_(problem),
      lifting_(std::move(lifting)),
      slacks_(slacks) {
    negated_objective = problem.negated_objective;
    std::ranges::copy(lifting_.lower, lower.data());
    std::ranges::copy(lifting_.upper, upper.data());
    std::ranges::copy(lifting_.row_lower, constraint_lower.data());
    std::ranges::copy(lifting_.row_upper, constraint_upper.data());
    start.head(problem.variable_count()) = problem.start;
    // At its apex a cone's row has no gradient.
    for_each_slack([this](Index slack, Index row, Index cone_row, double sign) {
        constraint_lower[row] = constraint_upper[row] = 0;
        constraint_lower[cone_row] = -infinity;
        if (sign > 0) return;
        lower[slack] = 0;
        start[slack] = 1;
    });
}

double SmoothForm::objective(ConstVectorRef x) { return problem_.objective(own(x)) + lifting_.value(x); }

void SmoothForm::gradient(ConstVectorRef x, VectorRef out) {
    out.setZero();
    problem_.gradient(own(x), out.head(problem_.variable_count()));
    lifting_.add_gradient(1, x, out);
}

void SmoothForm::constraints(ConstVectorRef x, VectorRef out) {
    out.setZero();
    if (problem_.constraint_count() > 0) problem_.constraints(own(x), out.head(problem_.constraint_count()));
    lifting_.evaluate_rows(x, out);
    for_each_slack([&](Index slack, Index row, Index cone_row, double sign) {
        out[row] -= x[slack];
        out[cone_row] += sign * square(x[slack]);
    });
}

std::optional<Sparsity> SmoothForm::jacobian_sparsity() {
    std::optional<Sparsity> pattern = problem_.jacobian_sparsity();
    if (!pattern) return pattern;
    for (Index k = 0; k < lifting_.pattern.size(); ++k)
        add_place(*pattern, lifting_.pattern.rows[k], lifting_.pattern.columns[k]);
    for_each_slack([&](Index slack, Index row, Index cone_row, double) {
        add_place(*pattern, row, slack);
        add_place(*pattern, cone_row, slack);
    });
    return pattern;
}

void SmoothForm::jacobian(ConstVectorRef x, VectorRef entries) {
    const Index first = entries.size() - lifting_.pattern.size() - 2 * slacks_;
    problem_.jacobian(own(x), entries.head(first));
    double* next = std::ranges::copy(lifting_.entries, entries.data() + first).out;
    for_each_slack([&](Index slack, Index, Index, double sign) {
        *next++ = -1;
        *next++ = 2 * sign * x[slack];
    });
}

std::optional<Sparsity> SmoothForm::hessian_sparsity() {
    std::optional<Sparsity> pattern = problem_.hessian_sparsity();
    if (!pattern) return pattern;
    for (Index j = 0; j < count(lifting_.ridges); ++j) add_place(*pattern, j, j);
    for_each_slack([&](Index slack, Index, Index, double) { add_place(*pattern, slack, slack); });
    return pattern;
}

void SmoothForm::hessian(ConstVectorRef x, double weight, ConstVectorRef y, VectorRef entries) {
    Index next = entries.size() - count(lifting_.ridges) - slacks_;
    problem_.hessian(own(x), weight, y.head(problem_.constraint_count()), entries.head(next));
    for (const double ridge : lifting_.ridges) entries[next++] = weight * ridge;
    for_each_slack(
        [&](Index, Index, Index cone_row, double sign) { entries[next++] = 2 * sign * y[cone_row]; });
}

}  // namespace proxlag
