#pragma once

#include "linalg/gram_product.hpp"
#include "model/derivative_matrix.hpp"
#include "model/row_products.hpp"

namespace proxlag::model {

/// The Hessian of a regression: A'DA as a dense triangle for each data matrix A that multiplies the
/// variables, with D the curvature of the losses on its rows, plus the curvature in the variables themselves.
class GramHessian final : public DerivativeMatrix {
public:
    /// Whether the tape has that form, the triangles would be dense anyway, and the limit allows them.
    static bool fits(const Tape& tape, const Sparsity& pairs, SizeLimit size_limit);

    GramHessian(const Tape& tape, const Curvature& curvature);

    [[nodiscard]] Sparsity pattern(const Tape& tape) const override;
    void compute(Tape& tape, VectorRef entries) override;

private:
    void add_sparse(const DataMatrix& matrix, const double* weights, double* out);

    const Curvature& curvature_;
    /// D, by the tape's values.
    Vector weights_;
    GramProduct dense_product_;
    /// The nonzeros of one row of a sparse A.
    std::vector<Index> columns_;
    std::vector<double> row_;
};

}  // namespace proxlag::model
