#include "linalg/updated_inverse.hpp"

#include "support/numeric.hpp"

namespace proxlag {

void UpdatedInverse::reserve(const UpperColumns& whole, const EliminationTree& tree) {
    factor_.reserve(whole, tree);
    kept_.reserve(whole.size);
    // The terms must stay cheaper to apply than the factor.
    const Index most_terms = std::min<Index>(24, tree.entries / (2 * whole.size + 1));
    vectors_.resize(whole.size, most_terms);
    pivots_.resize(most_terms);
    coefficients_.resize(most_terms);
    column_.resize(whole.size);
}

bool UpdatedInverse::factor(const UpperColumns& whole, ConstVectorRef diagonal, const Mask& kept,
                            Index negatives) {
    // Either step may be stopped half way.
    is_valid_ = false;
    if (!std::exchange(is_loaded_, false) || is_updated() || kept != kept_) factor_.load(whole, kept);
    is_loaded_ = true;
    kept_ = kept;
    terms_ = 0;
    negatives_ = negatives;
    is_valid_ = factor_.factor(diagonal, negatives);
    return is_valid_;
}

bool UpdatedInverse::update(const UpperColumns& whole, ConstVectorRef diagonal, const Mask& kept,
                            Index negatives) {
    if (!is_valid_) return false;
    Index changes_left = std::min(factor_.solves_per_factorisation(), pivots_.size() - terms_);
    for (int k = 0; k < whole.size; ++k) {
        if (kept[k] != kept_[k] && --changes_left < 0) return false;
    }
    for (int k = 0; k < whole.size && is_valid_; ++k) {
        if (kept[k] != kept_[k]) is_valid_ = toggle(whole, diagonal[k], k);
    }
    return is_valid_ && negatives_ == negatives;
}

// With K the present matrix: a row leaves by v = inv(K) e and the pivot -v'e. It comes, with the column a and
// the diagonal entry d, by v = inv(K) a - e and the pivot d - a' inv(K) a.
bool UpdatedInverse::toggle(const UpperColumns& whole, double diagonal, int row) {
    const bool leaves = kept_[row] != 0;
    column_.setZero();
    if (leaves) {
        column_[row] = 1;
    } else {
        for (int p = whole.starts[row]; p < whole.starts[row + 1]; ++p)
            column_[whole.rows[p]] = kept_[whole.rows[p]] * whole.entries[p];
        for (int k = row + 1; k < whole.size; ++k) {
            const int* const end = whole.rows.data() + whole.starts[k + 1];
            const int* const found =
                kept_[k] != 0 ? std::find(whole.rows.data() + whole.starts[k], end, row) : end;
            if (found != end) column_[k] = whole.entries[found - whole.rows.data()];
        }
    }
    auto v = vectors_.col(terms_);
    v = column_;
    apply(v);
    const double pivot = (leaves ? 0 : diagonal) - v.dot(column_);
    if (!leaves) v[row] = -1;
    negatives_ += leaves ? (pivot > 0 ? -1 : 0) : (pivot < 0 ? 1 : 0);
    kept_[row] = leaves ? 0 : 1;
    pivots_[terms_++] = pivot;
    return std::isnormal(pivot);
}

void UpdatedInverse::apply(VectorRef x) {
    for (Index t = 0; t < terms_; ++t)
        coefficients_[t] = kernels::dot(vectors_.col(t).data(), x.data(), x.size()) / pivots_[t];
    factor_.solve_in_place(x);
    if (!is_updated()) return;
    for (Index t = 0; t < terms_; ++t)
        kernels::add_scaled(coefficients_[t], vectors_.col(t).data(), x.data(), x.size());
    for (Index k = 0; k < x.size(); ++k) x[k] = kept_[k] != 0 ? x[k] : 0;
}

}  // namespace proxlag
