#include "alm/scaling.hpp"

#include "core/numeric.hpp"

namespace proxlag {
namespace {

constexpr double largest_objective_slope = 100;
/// Without a Jacobian each row costs a product, so beyond this many they stay unscaled.
constexpr Index most_probed_rows = 1000;

}  // namespace

Scaling::Scaling(const Problem& problem)
    : rows(Vector::Ones(problem.constraint_count())),
      unit_(problem.constraint_count()),
      row_gradient_(problem.variable_count()) {}

void Scaling::reset() {
    objective = 1;
    rows.setOnes();
}

void Scaling::measure_row_norms(Evaluator& evaluator) {
    rows.setZero();
    if (evaluator.has_jacobian()) {
        const SparseMatrix& jacobian = evaluator.jacobian();
        for (Index k = 0; k < jacobian.nonZeros(); ++k) {
            double& norm = rows[jacobian.innerIndexPtr()[k]];
            norm = std::max(norm, std::abs(jacobian.valuePtr()[k]));
        }
    } else if (rows.size() <= most_probed_rows) {
        for (Index i = 0; i < rows.size(); ++i) {
            unit_ = Vector::Unit(rows.size(), i);
            evaluator.jacobian_transpose_product(unit_, row_gradient_);
            rows[i] = max_norm(row_gradient_);
        }
    }
}

void Scaling::measure(Evaluator& evaluator, bool warm) {
    const double slope = max_norm(evaluator.gradient());
    // A small slope alone may only mean that the start is near a minimum.
    const double size = std::max(slope, std::abs(evaluator.objective()));
    const double wanted = slope > largest_objective_slope ? largest_objective_slope / slope
                          : size > 0                      ? std::max(1.0, 1 / size)
                                                          : 1;
    objective = std::exp2(std::floor(std::log2(clip(wanted, 0x1p-60, warm ? 0x1p10 : 0x1p30))));
    measure_row_norms(evaluator);
    level_within_sets(evaluator.problem(), rows);
    for (double& row : rows) row = row > 0 ? 1 / clip(row, 1, 1e12) : 1;
}

void level_within_sets(const Problem& problem, VectorRef values) {
    for (const Problem::SetBlock& block : problem.sets) {
        auto segment = values.segment(block.first_row, block.size);
        segment.setConstant(segment.maxCoeff());
    }
}

}  // namespace proxlag
