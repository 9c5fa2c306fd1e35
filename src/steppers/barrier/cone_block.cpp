#include "steppers/barrier/cone_block.hpp"

#include "steppers/barrier/cone_scaling.hpp"
#include "support/numeric.hpp"

namespace proxlag {
namespace {

/// The least eigenvalue of W^2 / eta^2 is a difference from 1 in the matrix. This keeps its sign.
constexpr double least_eigenvalue = 1e-14;

}  // namespace

void ConeBlock::add_pattern(const Lifting& lifting, Sparsity& pattern) {
    Index unknown = lifting.variables() + lifting.rows();
    for (const auto& [first, size] : lifting.cones) {
        for (Index part = 0; part < unknowns_per_cone; ++part, ++unknown) {
            for (Index i = first; i < first + size; ++i) {
                pattern.rows.push_back(static_cast<int>(unknown));
                pattern.columns.push_back(static_cast<int>(lifting.variables() + i));
            }
        }
    }
}

void ConeBlock::linearise(VectorRef diagonal) {
    const auto& cones = subproblem_.lifting.cones;
    entries_.resize(unknowns_per_cone * subproblem_.cone_rows);
    if (cones.empty()) return;
    const Index n = subproblem_.variables();
    for (Vector* vector : {&w_, &targets_, &first_scratch_, &second_scratch_})
        vector->resize(subproblem_.rows());
    etas_.resize(count(cones));
    Index stored = 0;
    for (Index k = 0, unknown = n + subproblem_.rows(); k < count(cones); ++k) {
        const auto [first, size] = cones[k];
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

void ConeBlock::set_targets(double mu) {
    for (const auto& [first, size] : subproblem_.lifting.cones) {
        cone::invert(iterate_.multipliers.lower.segment(subproblem_.variables() + first, size), mu,
                     targets_.segment(first, size));
    }
}

void ConeBlock::set_corrected_targets(double mu, const BarrierStep& predictor) {
    const Index n = subproblem_.variables();
    for (Index k = 0; const auto& [first, size] : subproblem_.lifting.cones) {
        targets_.segment(first, size) = predictor.v.segment(n + first, size);
        first_scratch_.segment(first, size) = predictor.multipliers.lower.segment(n + first, size);
        cone::Scaling(w_.segment(first, size), etas_[k++])
            .correct(mu, iterate_.multipliers.lower.segment(n + first, size), targets_.segment(first, size),
                     first_scratch_.segment(first, size), second_scratch_.segment(first, size));
    }
}

void ConeBlock::add_right_side(VectorRef system) const {
    const Index n = subproblem_.variables();
    for (const auto& [first, size] : subproblem_.lifting.cones) {
        system.segment(n + first, size) +=
            (targets_.segment(first, size) - iterate_.point.v.segment(n + first, size)) /
            subproblem_.row_scales[first];
    }
}

void ConeBlock::complete(BarrierStep& step) const {
    const Index n = subproblem_.variables();
    for (Index k = 0; const auto& [first, size] : subproblem_.lifting.cones) {
        const auto change = step.multipliers.rows.segment(first, size);
        step.v.segment(n + first, size) =
            targets_.segment(first, size) - iterate_.point.v.segment(n + first, size);
        cone::Scaling(w_.segment(first, size), etas_[k++])
            .add_squared_product(change, step.v.segment(n + first, size));
        step.multipliers.lower.segment(n + first, size) = -change;
    }
}

}  // namespace proxlag
