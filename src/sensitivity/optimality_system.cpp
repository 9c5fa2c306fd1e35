#include "sensitivity/optimality_system.hpp"

#include "support/text.hpp"

namespace proxlag {

OptimalitySystem::OptimalitySystem(const Faces& faces, const SparseMatrix& kkt_rows)
    : faces_(faces), places_(faces.size, -1), weighted_rows_(faces.b * kkt_rows) {
    for (Index k = 0; k < faces.size; ++k) {
        if (!faces.is_unknown[k]) continue;
        places_[k] = count(unknown_);
        unknown_.push_back(k);
        unknown_variables_ += k < faces.variables ? 1 : 0;
    }
    const SparseMatrix whole = faces.a + weighted_rows_;
    square_.resize(count(unknown_), count(unknown_));
    coupling_.resize(count(unknown_), faces.size);
    for (Index j = 0; j < faces.size; ++j) {
        const bool is_unknown = faces.is_unknown[j];
        coupling_.startVec(j);
        if (is_unknown) square_.startVec(places_[j]);
        for (SparseMatrix::InnerIterator entry(whole, j); entry; ++entry) {
            // A variable on a bound may have an infinite slope there.
            if (const Index row = places_[entry.index()];
                row >= 0 && (is_unknown || std::isfinite(entry.value())))
                (is_unknown ? square_.insertBack(row, places_[j]) : coupling_.insertBack(row, j)) =
                    entry.value();
        }
    }
    square_.finalize();
    coupling_.finalize();
}

PivotedSolver& OptimalitySystem::solver() {
    if (solver_) return *solver_;
    if (!all_finite(entries_of(square_))) reject("a second derivative is undefined at the solution");
    return solver_.emplace(square_, unknown_variables_);
}

void OptimalitySystem::solve_unknown(Vector& values, PivotedSolver::Side side) {
    if (!all_finite(values)) reject("the problem has no derivative by this parameter at its present value");
    if (!solver().solve(values, side)) {
        reject(
            "the optimality conditions are singular, and this change has no first-order effect that meets "
            "them; "
            "the solution is not unique, or active rows are dependent");
    }
}

Vector OptimalitySystem::solve(const Vector& right) {
    Vector part = right(unknown_) - coupling_ * right;
    solve_unknown(part, PivotedSolver::Side::plain);
    Vector w = right;
    w(unknown_) = part;
    return w;
}

Vector OptimalitySystem::solve_transposed(const Vector& right) {
    Vector part = right(unknown_);
    solve_unknown(part, PivotedSolver::Side::transposed);
    Vector w = right - coupling_.transpose() * part;
    w(unknown_) = part;
    return w;
}

bool OptimalitySystem::determines(Index entry) {
    return places_[entry] < 0 || solver().determines(places_[entry]);
}

double OptimalitySystem::degrees_of_freedom() {
    const bool is_plain =
        std::ranges::all_of(unknown_, [this](Index k) { return faces_.a.col(k).sum() == 0; }) &&
        faces_.b.nonZeros() == count(unknown_);
    if (is_plain && !solver().is_singular())
        return static_cast<double>(2 * unknown_variables_ - count(unknown_));
    // The trace of the inverse times H.
    double trace = 0;
    for (const Index j : std::span(unknown_).first(unknown_variables_)) {
        Vector column = weighted_rows_.col(j);
        column.tail(faces_.size - faces_.variables).setZero();
        trace += solve(column)[j];
    }
    return trace;
}

}  // namespace proxlag
