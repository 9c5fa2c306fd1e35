// Sparse derivative matrices of a tape that has intermediate values.
#pragma once

#include "model/row_products.hpp"
#include "model/tape.hpp"

namespace proxlag::model {

/// G: the derivatives of some of the tape's values by the variables.
class TotalDerivatives {
public:
    /// Rows that are neither `needed` nor read by one that is stay empty. Unusable once `size_limit` is
    /// passed.
    TotalDerivatives(Tape& tape, std::vector<bool> needed, SizeLimit& size_limit);

    void update(Tape& tape);
    /// For when the tape's constants have changed.
    void forget() { is_current_ = false; }

    SparseRows matrix;

private:
    void link(Tape& tape, std::vector<bool>& needed, SizeLimit& size_limit);

    IndirectRows links_;
    std::vector<double> product_entries_;
    std::vector<Index> nonlinear_stages_;
    RowMultiplier multiplier_;
    bool is_current_ = false;
};

/// G' W G, where W is the tape's curvature in its own values.
class ChainedHessian {
public:
    /// `curvature` holds the entries of `pattern` whenever update() is called.
    ChainedHessian(Tape& tape, const Sparsity& pattern, const double* curvature, SizeLimit& size_limit);

    void update(Tape& tape);

    TotalDerivatives derivatives;
    /// The lower triangle.
    SparseRows matrix;

private:
    IndirectRows curvature_, transposed_;
    SparseRows half_;
    RowMultiplier multiplier_;
};

}  // namespace proxlag::model
