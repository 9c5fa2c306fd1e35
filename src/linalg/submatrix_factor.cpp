#include "linalg/submatrix_factor.hpp"

#include <utility>

namespace proxlag {
namespace {

/// Dense panels pay once an entry of L takes part in this many multiplications.
bool has_long_columns(const EliminationTree& tree) {
    return tree.multiplications > 12 * static_cast<double>(tree.entries) + 1e4;
}

bool is_most_of(const UpperColumns& whole, const Mask& kept) {
    Index rows = 0;
    Index entries = 0;
    for (int k = 0; k < whole.size; ++k) {
        if (kept[k] == 0) continue;
        ++rows;
        for (int p = whole.starts[k]; p < whole.starts[k + 1]; ++p) entries += kept[whole.rows[p]];
    }
    return 4 * rows >= Index{3} * whole.size && 8 * entries >= Index{7} * whole.starts[whole.size];
}

}  // namespace

void SubmatrixFactor::reserve(const UpperColumns& whole, const EliminationTree& tree) {
    matrix_ = whole;
    tree_ = tree;
    tree_.reserve(whole.size);
    kept_.reserve(whole.size);
    members_.reserve(whole.size);
    places_.reserve(whole.size);
    work_.resize(whole.size);
    simplicial_.reserve(whole, tree);
    may_be_supernodal_ = has_long_columns(tree);
    if (may_be_supernodal_) supernodal_.reserve(whole, tree);
}

void SubmatrixFactor::load(const UpperColumns& whole, const Mask& kept) {
    bool has_new_pattern = false;
    if (kept != kept_) {
        kept_ = kept;
        const bool was_whole = std::exchange(is_whole_, is_most_of(whole, kept));
        has_new_pattern = !is_whole_ || !was_whole;
    }
    if (is_whole_ && has_new_pattern) {
        matrix_.size = whole.size;
        matrix_.starts = whole.starts;
        matrix_.rows = whole.rows;
    }
    is_whole_ ? copy_whole(whole) : cut_out(whole);
    if (has_new_pattern) has_tree_ = is_analysed_ = false;
    if (is_analysed_) return;
    if (!has_tree_) tree_.analyse(matrix_);
    has_tree_ = is_analysed_ = true;
    is_supernodal_ = !is_extended_ && may_be_supernodal_ && has_long_columns(tree_);
    ldlt().analyse(matrix_, tree_);
}

void SubmatrixFactor::set_extended(bool is_extended) {
    is_extended_ = is_extended;
    simplicial_.set_extended(is_extended);
    if (may_be_supernodal_) is_analysed_ = false;
}

void SubmatrixFactor::copy_whole(const UpperColumns& whole) {
    const unsigned char* const kept = kept_.data();
    for (int k = 0; k < whole.size; ++k) {
        const int keeps_column = kept[k];
        for (int p = whole.starts[k]; p < whole.starts[k + 1]; ++p)
            matrix_.entries[p] = (keeps_column & kept[whole.rows[p]]) != 0 ? whole.entries[p] : 0;
    }
}

void SubmatrixFactor::cut_out(const UpperColumns& whole) {
    members_.clear();
    places_.resize(whole.size);
    int stored = 0;
    matrix_.size = 0;
    for (int k = 0; k < whole.size; ++k) {
        places_[k] = kept_[k] != 0 ? matrix_.size : -1;
        if (places_[k] < 0) continue;
        for (int p = whole.starts[k]; p < whole.starts[k + 1]; ++p) {
            const int row = places_[whole.rows[p]];
            matrix_.rows[stored] = row;
            matrix_.entries[stored] = whole.entries[p];
            stored += row >= 0 ? 1 : 0;
        }
        members_.push_back(k);
        matrix_.starts[++matrix_.size] = stored;
    }
}

bool SubmatrixFactor::factor(ConstVectorRef diagonal, Index negatives) {
    for (int k = 0; k < matrix_.size; ++k) {
        const int row = is_whole_ ? k : members_[k];
        matrix_.diagonal[k] = kept_[row] != 0 ? diagonal[row] : 1;
    }
    return ldlt().factor(matrix_, tree_, static_cast<int>(negatives));
}

void SubmatrixFactor::solve_in_place(VectorRef x) {
    if (is_whole_) {
        for (int k = 0; k < matrix_.size; ++k) x[k] = kept_[k] != 0 ? x[k] : 0;
        return ldlt().solve_in_place(x.data());
    }
    for (int k = 0; k < matrix_.size; ++k) work_[k] = x[members_[k]];
    ldlt().solve_in_place(work_.data());
    x.setZero();
    for (int k = 0; k < matrix_.size; ++k) x[members_[k]] = work_[k];
}

Index SubmatrixFactor::solves_per_factorisation() const {
    if (!is_supernodal_) return 0;
    return 4 + static_cast<Index>(tree_.multiplications / static_cast<double>(10 * tree_.entries));
}

}  // namespace proxlag
