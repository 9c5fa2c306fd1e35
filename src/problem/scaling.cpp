#include "problem/scaling.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct Scaling::Parameters {
    /// As in Ipopt. The penalties are set to suit an objective of about this slope.
    static constexpr double largest_objective_slope = 100;
    /// A cold start with a smaller slope would pass for a solution.
    static constexpr double flat_slope = 1e-6;
    /// Near a solution the objective's size says little, so a warm start is magnified less.
    static constexpr double largest_weight = 0x1p60, largest_warm_weight = 0x1p10, least_weight = 0x1p-60;
    /// A row is not magnified until its value or a bound is this many times the size of x.
    static constexpr double row_reach = 100;
    /// Beyond these a row's slope is more likely an accident of the point.
    static constexpr double least_row_slope = 1e-12, largest_row_slope = 1e20;
    /// In units that suit the point, it is not.
    static constexpr double least_natural_row_slope = 1e-40;
    /// Without a Jacobian each row costs a product, so beyond this many they stay unscaled.
    static constexpr Index most_probed_rows = 1000;
};

Scaling::Scaling(const Problem& problem)
    : rows(Vector::Ones(problem.constraint_count())),
      squared_lengths(Vector::Zero(problem.constraint_count())),
      unit_(problem.constraint_count()),
      row_gradient_(problem.variable_count()) {}

void Scaling::reset() {
    objective = 1;
    rows.setOnes();
    squared_lengths.setZero();
}

void Scaling::measure_row_norms(Evaluator& evaluator) {
    rows.setZero();
    squared_lengths.setZero(rows.size());
    if (evaluator.has_jacobian()) {
        const SparseMatrix& jacobian = evaluator.jacobian();
        const int* const row_of = jacobian.innerIndexPtr();
        const double* const entries = jacobian.valuePtr();
        const Index size = jacobian.nonZeros();
        for (Index k = 0; k < size; ++k) {
            const double norm = rows[row_of[k]];
            rows[row_of[k]] = std::max(norm, std::abs(entries[k]));
        }
        for (Index k = 0; k < size; ++k) squared_lengths[row_of[k]] += square(entries[k]);
    } else if (rows.size() <= Parameters::most_probed_rows) {
        for (Index i = 0; i < rows.size(); ++i) {
            unit_ = Vector::Unit(rows.size(), i);
            evaluator.jacobian_transpose_product(unit_, row_gradient_);
            rows[i] = max_norm(row_gradient_);
            squared_lengths[i] = row_gradient_.squaredNorm();
        }
    }
}

void Scaling::measure_objective(AugmentedLagrangian& lagrangian, ConstVectorRef x, Place place) {
    Evaluator& evaluator = lagrangian.evaluator;
    const double slope_of_g = lagrangian.nonsmooth().largest_slope(x);
    const double slope = std::max(max_norm(evaluator.gradient()), slope_of_g);
    // A small slope alone may only mean that a minimum is near. But a cold start that is flat enough to pass
    // for a solution is more likely on a plateau.
    const bool is_flat =
        place == Place::cold_start && slope > 0 && slope < Parameters::flat_slope && rows.size() == 0;
    const double value =
        std::abs(evaluator.objective()) + std::abs(lagrangian.nonsmooth().unweighted_value(x));
    const double size = std::max(evaluator.gradient().lpNorm<1>() + slope_of_g, is_flat ? 0 : value);
    const double wanted = slope > Parameters::largest_objective_slope
                              ? Parameters::largest_objective_slope / slope
                          : size > 0 ? std::max(1.0, 1 / size)
                                     : 1;
    const double largest =
        place == Place::warm_start ? Parameters::largest_warm_weight : Parameters::largest_weight;
    objective = std::exp2(std::floor(std::log2(clip(wanted, Parameters::least_weight, largest))));
}

void Scaling::measure(AugmentedLagrangian& lagrangian, ConstVectorRef x, Place place) {
    Evaluator& evaluator = lagrangian.evaluator;
    lagrangian.value(x);
    measure_objective(lagrangian, x, place);
    measure_row_norms(evaluator);
    const Problem& problem = evaluator.problem();
    const double reach = Parameters::row_reach * std::max(1.0, max_norm(x));
    const double least_slope = place == Place::natural_units || evaluator.has_units()
                                   ? Parameters::least_natural_row_slope
                                   : Parameters::least_row_slope;
    for (Index i = 0; i < rows.size(); ++i) {
        // A row is magnified only as far as its length, its value and its bounds all allow: a small gradient
        // alone may only mean that the point is near a critical one.
        const auto size_of = [](double bound) { return std::isinf(bound) ? 0 : std::abs(bound); };
        const double size = std::max(
            {std::sqrt(squared_lengths[i]), std::abs(evaluator.constraints()[i]) / reach,
             size_of(problem.constraint_lower[i]) / reach, size_of(problem.constraint_upper[i]) / reach});
        rows[i] = rows[i] == 0 ? 1
                               : clip(std::max(rows[i], std::min(size, 1.0)), least_slope,
                                      Parameters::largest_row_slope);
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
