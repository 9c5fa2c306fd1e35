#pragma once

#include <vector>

#include <Eigen/SparseCore>

#include "proxlag/types.hpp"

namespace proxlag {

using SparseMatrix = Eigen::SparseMatrix<double>;

inline Eigen::Map<Vector> entries_of(SparseMatrix& matrix) { return {matrix.valuePtr(), matrix.nonZeros()}; }

inline Eigen::Map<const Vector> entries_of(const SparseMatrix& matrix) {
    return {matrix.valuePtr(), matrix.nonZeros()};
}

/// Throws InputError if they are more than the limit.
void check_nonzeros(Index nonzeros, const char* owner);

/// Gives `matrix` the pattern, with zeros in it, and returns where in its storage each entry went.
std::vector<int> compress(const Sparsity& pattern, Index rows, Index columns, SparseMatrix& matrix);

/// out = A'v.
void transposed_product(const SparseMatrix& matrix, ConstVectorRef v, VectorRef out);
/// out = A v. Columns whose entry of v is zero cost nothing.
void plain_product(const SparseMatrix& matrix, ConstVectorRef v, VectorRef out);

/// out = A v, for a symmetric A of which `triangle` holds one half.
void symmetric_product(const SparseMatrix& triangle, ConstVectorRef v, VectorRef out);

/// A sparse matrix whose entries arrive in the order of a Sparsity.
class PatternMatrix {
public:
    PatternMatrix(const Sparsity& pattern, Index rows, Index columns);

    /// Calls fill(entries) and stores what it wrote.
    template <class Fill>
    void assign(Fill&& fill) {
        if (positions_.empty()) {
            fill(entries_of(matrix_));
            return;
        }
        fill(incoming_);
        store_incoming();
    }

    [[nodiscard]] const SparseMatrix& matrix() const { return matrix_; }
    SparseMatrix& matrix() { return matrix_; }

private:
    void store_incoming();

    SparseMatrix matrix_;
    /// Empty if the entries arrive in storage order.
    std::vector<int> positions_;
    Vector incoming_;
};

}  // namespace proxlag
