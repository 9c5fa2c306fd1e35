#include "alm/scaling/scaling.hpp"

#include "core/numeric.hpp"

namespace proxlag {
namespace {

constexpr double largest_objective_slope = 100;
constexpr double flat_slope = 1e-6;
/// Without a Jacobian each row costs a product, so beyond this many they stay unscaled.
constexpr Index most_probed_rows = 1000;

}  // namespace

Scaling::Scaling(const Problem& problem)
    : rows(Vector::Ones(problem.constraint_count())),
      unit_(problem.constraint_count()),
      row_gradient_(problem.variable_count()),
      squared_lengths_(problem.constraint_count()) {}

void Scaling::reset() {
    objective = 1;
    rows.setOnes();
}

void Scaling::measure_row_norms(Evaluator& evaluator) {
    rows.setZero();
    squared_lengths_.setZero(rows.size());
    if (evaluator.has_jacobian()) {
        const SparseMatrix& jacobian = evaluator.jacobian();
        const int* const row_of = jacobian.innerIndexPtr();
        const double* const entries = jacobian.valuePtr();
        const Index size = jacobian.nonZeros();
        for (Index k = 0; k < size; ++k) {
            const double norm = rows[row_of[k]];
            rows[row_of[k]] = std::max(norm, std::abs(entries[k]));
        }
        // Lengths matter only to rows that may be magnified.
        if ((rows.array() >= 1).all()) return;
        for (Index k = 0; k < size; ++k) squared_lengths_[row_of[k]] += square(entries[k]);
    } else if (rows.size() <= most_probed_rows) {
        for (Index i = 0; i < rows.size(); ++i) {
            unit_ = Vector::Unit(rows.size(), i);
            evaluator.jacobian_transpose_product(unit_, row_gradient_);
            rows[i] = max_norm(row_gradient_);
            squared_lengths_[i] = row_gradient_.squaredNorm();
        }
    }
}

void Scaling::measure(AugmentedLagrangian& lagrangian, ConstVectorRef x, Place place) {
    Evaluator& evaluator = lagrangian.evaluator;
    lagrangian.value(x);
    const double slope = max_norm(evaluator.gradient());
    // A small slope alone may only mean that a minimum is near. But a cold start that is flat enough to pass
    // for a solution is more likely on a plateau.
    const bool is_flat = place == Place::cold_start && slope > 0 && slope < flat_slope && rows.size() == 0;
    const double size =
        std::max(evaluator.gradient().lpNorm<1>(), is_flat ? 0 : std::abs(evaluator.objective()));
    const double wanted = slope > largest_objective_slope ? largest_objective_slope / slope
                          : size > 0                      ? std::max(1.0, 1 / size)
                                                          : 1;
    objective =
        std::exp2(std::floor(std::log2(clip(wanted, 0x1p-60, place == Place::warm_start ? 0x1p10 : 0x1p30))));
    measure_row_norms(evaluator);
    const Problem& problem = evaluator.problem();
    const double reach = 100 * std::max(1.0, max_norm(evaluator.point()));
    for (Index i = 0; i < rows.size(); ++i) {
        // A row is magnified only as far as its length, its value and its bounds all allow: a small gradient
        // alone may only mean that the point is near a critical one.
        const auto size_of = [](double bound) { return std::isinf(bound) ? 0 : std::abs(bound); };
        const double size = std::max(
            {std::sqrt(squared_lengths_[i]), std::abs(evaluator.constraints()[i]) / reach,
             size_of(problem.constraint_lower[i]) / reach, size_of(problem.constraint_upper[i]) / reach});
        rows[i] = rows[i] == 0 ? 1 : clip(std::max(rows[i], std::min(size, 1.0)), 1e-12, 1e20);
    }
    level_within_sets(problem, rows);
    rows = rows.cwiseInverse();
}

void level_within_sets(const Problem& problem, VectorRef values) {
    for (const Problem::SetBlock& block : problem.sets) {
        auto segment = values.segment(block.first_row, block.size);
        segment.setConstant(segment.maxCoeff());
    }
}

}  // namespace proxlag
