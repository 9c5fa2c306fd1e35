#include "linalg/symmetric_solver.hpp"

#include "support/helpers.hpp"

namespace proxlag::test {

// A dominant diagonal fixes the inertia of every principal submatrix, whatever the other entries are.
TEST_CASE("submatrices of a sparse symmetric matrix are solved, with the right inertia") {
    const auto [size, density] =
        GENERATE(table<int, double>({{1, 0}, {12, 0.3}, {300, 0.005}, {300, 0.05}, {150, 1}}));
    CAPTURE(size, density);
    Random random(size);
    Sparsity pattern;
    for (int j = 0; j < size; ++j) {
        for (int i = 0; i < j; ++i) {
            if (!random.chance(density)) continue;
            pattern.rows.push_back(i);
            pattern.columns.push_back(j);
        }
    }
    const Vector entries = random.vector(pattern.size());
    Vector diagonal = Vector::Ones(size);
    for (Index k = 0; k < pattern.size(); ++k) {
        for (const int index : {pattern.rows[k], pattern.columns[k]}) diagonal[index] += std::abs(entries[k]);
    }
    for (double& entry : diagonal) entry *= random.chance(0.4) ? -1 : 1;
    SymmetricSolver solver(pattern, size);
    solver.set_entries(0, entries);

    for (const double share : {1.0, 0.8, 0.2, 0.0, 1.0}) {
        Mask kept(size);
        Vector solution = random.vector(size);
        Index negatives = 0;
        for (int k = 0; k < size; ++k) {
            kept[k] = random.chance(share) ? 1 : 0;
            solution[k] *= kept[k];
            negatives += diagonal[k] < 0 ? kept[k] : 0;
        }
        Vector x = diagonal.cwiseProduct(solution);
        for (Index k = 0; k < pattern.size(); ++k) {
            x[pattern.rows[k]] += entries[k] * solution[pattern.columns[k]];
            x[pattern.columns[k]] += entries[k] * solution[pattern.rows[k]];
        }
        CHECK_FALSE(solver.factor(kept, diagonal, negatives + 1));
        if (negatives > 0) CHECK_FALSE(solver.factor(kept, diagonal, negatives - 1));
        REQUIRE(solver.factor(kept, diagonal, negatives));
        // No refinement, which would hide a wrong factor.
        solver.solve(x, infinity);
        CHECK(distance(x, solution) < 1e-12);
    }
}

TEST_CASE("a singular matrix is not factored") {
    SymmetricSolver solver({{0}, {1}}, 2);
    solver.set_entries(0, vector_of({1}));
    CHECK_FALSE(solver.factor({1, 1}, vector_of({1, 1}), 0));
}

}  // namespace proxlag::test
