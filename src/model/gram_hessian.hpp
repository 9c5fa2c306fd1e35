#pragma once

#include <optional>

#include "model/row_products.hpp"
#include "model/tape.hpp"

namespace proxlag::model {

/// The Hessian of a regression: A'DA as a dense triangle for each data matrix A that multiplies the
/// variables, with D the curvature of the losses on its rows, plus the curvature in the variables themselves.
class GramHessian {
public:
    /// Empty unless the tape has that form, the triangles would be dense anyway, and the budget allows them.
    /// `pairs` is the tape's curvature pattern.
    static std::optional<GramHessian> if_fitting(const Tape& tape, const Sparsity& pairs, Budget budget);

    static Sparsity pattern(const Tape& tape, const Sparsity& pairs);
    void compute(const Tape& tape, const Sparsity& pairs, ConstVectorRef curvature, VectorRef entries);

private:
    GramHessian() = default;

    /// D, by the tape's values.
    Vector weights_;
    /// The nonzeros of one row of A.
    std::vector<Index> columns_;
    std::vector<double> row_;
};

}  // namespace proxlag::model
