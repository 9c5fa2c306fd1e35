#include "linalg/restricted_matrix.hpp"

#include "support/numeric.hpp"

namespace proxlag {

void RestrictedMatrix::assign(const SparseMatrix& whole, const std::vector<int>& columns,
                              const std::vector<int>& places, const Vector* scales) {
    starts_.reserve(whole.cols() + 1);
    starts_.resize(columns.size() + 1);
    for (std::vector<int>* indices : {&rows_, &columns_}) indices->resize(whole.nonZeros() + 1);
    entries_.resize(rows_.size());
    int stored = 0;
    for (int k = 0; k < count(columns); ++k) {
        for (SparseMatrix::InnerIterator entry(whole, columns[k]); entry; ++entry) {
            rows_[stored] = places[entry.index()];
            columns_[stored] = k;
            entries_[stored] = (scales != nullptr ? (*scales)[entry.index()] : 1) * entry.value();
            stored += rows_[stored] >= 0 && (scales != nullptr || rows_[stored] != k) ? 1 : 0;
        }
        starts_[k + 1] = stored;
    }
    constexpr Index long_column = 8;
    const Index rows = std::ranges::count_if(places, [](int place) { return place >= 0; });
    full_length_ = rows >= long_column && stored == rows * count(columns) ? rows : 0;
}

// One loop over all entries, since the ends of short columns cannot be predicted.
void RestrictedMatrix::add_product(ConstVectorRef v, VectorRef out) const {
    double* const sums = out.data();
    const double* const factors = v.data();
    if (full_length_ == 0) {
        for (Index k = 0, end = stored(); k < end; ++k) sums[rows_[k]] += entries_[k] * factors[columns_[k]];
        return;
    }
    for (Index j = 0; j < v.size(); ++j)
        kernels::add_scaled(factors[j], &entries_[starts_[j]], sums, full_length_);
}

void RestrictedMatrix::add_transposed_product(ConstVectorRef v, VectorRef out) const {
    double* const sums = out.data();
    const double* const factors = v.data();
    if (full_length_ == 0) {
        for (Index k = 0, end = stored(); k < end; ++k) sums[columns_[k]] += entries_[k] * factors[rows_[k]];
        return;
    }
    for (Index j = 0; j < out.size(); ++j)
        sums[j] += kernels::dot(&entries_[starts_[j]], factors, full_length_);
}

void RestrictedMatrix::add_squared_lengths(VectorRef out) const {
    for (Index k = 0; k < stored(); ++k) out[columns_[k]] += square(entries_[k]);
}

}  // namespace proxlag
