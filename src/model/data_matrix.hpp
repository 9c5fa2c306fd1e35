#pragma once

#include <utility>

#include "linalg/sparse.hpp"

namespace proxlag::model {

/// A constant matrix, dense or sparse.
class DataMatrix {
public:
    explicit DataMatrix(Matrix dense);
    explicit DataMatrix(const SparseMatrix& sparse);
    /// Eigen's sparse matrices have no move constructor of their own.
    DataMatrix(DataMatrix&& other) noexcept;

    /// A dense copy of an array with any strides.
    static DataMatrix copy_of(
        const Eigen::Map<const Matrix, 0, Eigen::Stride<Eigen::Dynamic, Eigen::Dynamic>>& array);

    [[nodiscard]] bool is_sparse() const { return is_sparse_; }
    /// Only a dense matrix is tested.
    [[nodiscard]] bool is_symmetric() const { return is_symmetric_; }
    [[nodiscard]] Index rows() const { return is_sparse_ ? sparse_.rows() : dense_.rows(); }
    [[nodiscard]] Index columns() const { return is_sparse_ ? sparse_.cols() : dense_.cols(); }
    [[nodiscard]] Index stored() const { return is_sparse_ ? sparse_.nonZeros() : dense_.size(); }
    [[nodiscard]] Index stored_in_row(Index i) const {
        return is_sparse_ ? transposed_.col(i).nonZeros() : dense_.cols();
    }
    [[nodiscard]] double at(Index i, Index j) const {
        return is_sparse_ ? transposed_.coeff(j, i) : dense_(i, j);
    }
    [[nodiscard]] const Matrix& dense() const { return dense_; }
    [[nodiscard]] const SparseMatrix& sparse() const { return sparse_; }
    [[nodiscard]] DataMatrix transpose() const;

    /// out = A v. Columns whose entry of v is zero cost nothing.
    void multiply(ConstVectorRef v, VectorRef out) const;
    [[nodiscard]] double column_dot(Index j, ConstVectorRef v) const;
    /// The sum over column j of weights_i A_ij^2.
    [[nodiscard]] double weighted_squares(Index j, ConstVectorRef weights) const;

    /// Calls visit(column, value) for each nonzero of row i.
    template <class Visit>
    void for_each_in_row(Index i, Visit&& visit) const {
        if (is_sparse_) {
            for (SparseMatrix::InnerIterator entry(transposed_, i); entry; ++entry)
                visit(entry.index(), has_only_ones_ ? 1 : entry.value());
            return;
        }
        for (Index j = 0; j < dense_.cols(); ++j) {
            if (dense_(i, j) != 0) visit(j, dense_(i, j));
        }
    }

private:
    DataMatrix(Matrix dense, bool is_symmetric) : is_symmetric_(is_symmetric), dense_(std::move(dense)) {}

    void add_dense_product(ConstVectorRef v, Index first_row, Index end_row, double* out) const;

    bool is_sparse_ = false, is_symmetric_ = false;
    /// As indicator features have. Their entries, two thirds of the memory, then need not be read.
    bool has_only_ones_ = false;
    Matrix dense_;
    SparseMatrix sparse_, transposed_;
};

}  // namespace proxlag::model
