#pragma once

#include <vector>

#include "linalg/sparse.hpp"

namespace proxlag {

/// A copy of some rows and columns of a sparse matrix, to multiply by many times.
class RestrictedMatrix {
public:
    /// `places` has each row's place in the copy, or -1. Row i is multiplied by scales[i]. Without `scales`
    /// the matrix is a triangle, whose diagonal is left out.
    void assign(const SparseMatrix& whole, const std::vector<int>& columns, const std::vector<int>& places,
                const Vector* scales);

    [[nodiscard]] Index stored() const { return starts_.back(); }
    /// out += A v, out += A'v, and out += the squared lengths of the columns.
    void add_product(ConstVectorRef v, VectorRef out) const;
    void add_transposed_product(ConstVectorRef v, VectorRef out) const;
    void add_squared_lengths(VectorRef out) const;

private:
    std::vector<int> starts_{0}, rows_, columns_;
    std::vector<double> entries_;
    /// The length of all columns, if they are full and so need no indices; else zero.
    Index full_length_ = 0;
};

}  // namespace proxlag
