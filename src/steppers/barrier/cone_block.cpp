#include "steppers/barrier/cone_block.hpp"

#include "steppers/barrier/cone_scaling.hpp"
#include "support/numeric.hpp"

namespace proxlag {
namespace {

/// The least eigenvalue of W^2 / eta^2 is a difference from 1 in the matrix. This keeps its sign.
constexpr double least_eigenvalue = 1e-14;
/// A dense block is singular on skew matrices, which get this fraction of its diagonal.
constexpr double skew_regularisation = 1e-14;

}  // namespace

void ConeBlock::add_pattern(const Lifting& lifting, Sparsity& pattern) {
    Index unknown = lifting.variables() + lifting.rows();
    for (const auto& [first, size, order] : lifting.cones) {
        for (Index a = 0; order > 0 && a < size; ++a) {
            for (Index b = 0; b < a; ++b) {
                pattern.rows.push_back(static_cast<int>(lifting.variables() + first + a));
                pattern.columns.push_back(static_cast<int>(lifting.variables() + first + b));
            }
        }
        for (Index part = 0; order == 0 && part < unknowns_per_cone; ++part, ++unknown) {
            for (Index i = first; i < first + size; ++i) {
                pattern.rows.push_back(static_cast<int>(unknown));
                pattern.columns.push_back(static_cast<int>(lifting.variables() + i));
            }
        }
    }
}

void ConeBlock::linearise(VectorRef diagonal) {
    const auto& cones = subproblem_.lifting.cones;
    Index length = 0;
    for (const auto& [first, size, order] : cones)
        length += order == 0 ? unknowns_per_cone * size : size * (size - 1) / 2;
    entries_.resize(length);
    if (cones.empty()) return;
    const Index n = subproblem_.variables();
    for (Vector* vector : {&w_, &targets_, &first_scratch_, &second_scratch_})
        vector->resize(subproblem_.rows());
    etas_.resize(count(cones));
    Index stored = 0;
    for (Index k = 0, unknown = n + subproblem_.rows(); k < count(cones); ++k) {
        const auto [first, size, order] = cones[k];
        if (order > 0) {
            stored = linearise_matrix(cones[k], stored, diagonal);
            continue;
        }
        const double scale = subproblem_.row_scales[first];
        etas_[k] =
            cone::Scaling::find(iterate_.point.v.segment(n + first, size),
                                iterate_.multipliers.lower.segment(n + first, size), w_.segment(first, size));
        cone::Scaling(w_.segment(first, size), etas_[k] / scale)
            .split(entries_.segment(stored, size), entries_.segment(stored + size, size));
        stored += unknowns_per_cone * size;
        diagonal.segment(n + first, size)
            .setConstant(-(1 / subproblem_.penalty + square(etas_[k])) / square(scale));
        diagonal[unknown++] = 1;
        diagonal[unknown++] = -(1 + least_eigenvalue);
    }
}

semidefinite::Scaling ConeBlock::matrix_scaling(const Cone& cone) const {
    const Index first = subproblem_.variables() + cone.first_row;
    return {semidefinite::symmetric(iterate_.point.v.segment(first, cone.size)),
            semidefinite::symmetric(iterate_.multipliers.lower.segment(first, cone.size))};
}

Index ConeBlock::linearise_matrix(const Cone& cone, Index stored, VectorRef diagonal) {
    const semidefinite::Scaling scaling = matrix_scaling(cone);
    const double factor = -1 / square(subproblem_.row_scales[cone.first_row]);
    for (Index a = 0; a < cone.size; ++a) {
        const Index mirror = a % cone.order * cone.order + a / cone.order;
        const double skew = a == mirror ? 0 : skew_regularisation * scaling.squared_entry(a, a);
        for (Index b = 0; b < a; ++b)
            entries_[stored++] = factor * (scaling.squared_entry(a, b) - (b == mirror ? skew : 0));
        diagonal[subproblem_.variables() + cone.first_row + a] =
            factor * (1 / subproblem_.penalty + scaling.squared_entry(a, a) + skew);
    }
    return stored;
}

void ConeBlock::set_targets(double mu) {
    subproblem_.for_each_cone([&](const Cone& cone, Index first, Index size) {
        cone.invert(iterate_.multipliers.lower.segment(first, size), mu,
                    targets_.segment(cone.first_row, size));
    });
}

void ConeBlock::set_corrected_targets(double mu, const BarrierStep& predictor) {
    const Index n = subproblem_.variables();
    for (Index k = 0; k < count(subproblem_.lifting.cones); ++k) {
        const auto [first, size, order] = subproblem_.lifting.cones[k];
        auto target = targets_.segment(first, size);
        auto multiplier_step = first_scratch_.segment(first, size);
        target = predictor.v.segment(n + first, size);
        multiplier_step = predictor.multipliers.lower.segment(n + first, size);
        if (order > 0) {
            target = matrix_scaling(subproblem_.lifting.cones[k])
                         .corrected_target(mu, semidefinite::symmetric(target),
                                           semidefinite::symmetric(multiplier_step))
                         .reshaped();
        } else {
            cone::Scaling(w_.segment(first, size), etas_[k])
                .correct(mu, iterate_.multipliers.lower.segment(n + first, size), target, multiplier_step,
                         second_scratch_.segment(first, size));
        }
    }
}

void ConeBlock::add_right_side(VectorRef system) const {
    const Index n = subproblem_.variables();
    for (const auto& [first, size, order] : subproblem_.lifting.cones) {
        system.segment(n + first, size) +=
            (targets_.segment(first, size) - iterate_.point.v.segment(n + first, size)) /
            subproblem_.row_scales[first];
    }
}

void ConeBlock::complete(BarrierStep& step) const {
    const Index n = subproblem_.variables();
    for (Index k = 0; k < count(subproblem_.lifting.cones); ++k) {
        const auto [first, size, order] = subproblem_.lifting.cones[k];
        auto slack_step = step.v.segment(n + first, size);
        auto multiplier_step = step.multipliers.lower.segment(n + first, size);
        const auto change = step.multipliers.rows.segment(first, size);
        slack_step = targets_.segment(first, size) - iterate_.point.v.segment(n + first, size);
        if (order > 0) {
            const semidefinite::Square part = semidefinite::symmetric(change);
            slack_step += matrix_scaling(subproblem_.lifting.cones[k]).squared_product(part).reshaped();
            multiplier_step = -part.reshaped();
        } else {
            cone::Scaling(w_.segment(first, size), etas_[k]).add_squared_product(change, slack_step);
            multiplier_step = -change;
        }
    }
}

}  // namespace proxlag
