#include "model/data_matrix.hpp"

namespace proxlag::model {

DataMatrix::DataMatrix(const SparseMatrix& sparse)
    : is_sparse_(true), sparse_(sparse), transposed_(sparse.transpose()) {
    sparse_.makeCompressed();
}

DataMatrix DataMatrix::transpose() const {
    return is_sparse_ ? DataMatrix(transposed_) : DataMatrix(Matrix(dense_.transpose()));
}

void DataMatrix::multiply(ConstVectorRef v, VectorRef out) const {
    out.setZero();
    for (Index j = 0; j < v.size(); ++j) {
        const double factor = v[j];
        if (factor == 0) continue;
        if (is_sparse_) {
            for (SparseMatrix::InnerIterator entry(sparse_, j); entry; ++entry)
                out[entry.index()] += factor * entry.value();
        } else {
            out += factor * dense_.col(j);
        }
    }
}

double DataMatrix::column_dot(Index j, ConstVectorRef v) const {
    return is_sparse_ ? sparse_.col(j).dot(v) : dense_.col(j).dot(v);
}

}  // namespace proxlag::model
