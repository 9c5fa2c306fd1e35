#include "linalg/symmetric_solver.hpp"

#include <numeric>

#include <Eigen/OrderingMethods>

#include "core/numeric.hpp"
#include "core/sparse.hpp"

namespace proxlag {
namespace {

constexpr int most_refinements = 6;

/// Dense panels pay once an entry of L takes part in this many multiplications.
bool has_long_columns(const EliminationTree& tree) {
    return tree.multiplications > 12 * static_cast<double>(tree.entries) + 1e4;
}

/// As Eigen's ordering expects it: both triangles and a full diagonal, in any order, with room to work in.
SparseMatrix adjacency(const Sparsity& pattern, int size) {
    SparseMatrix graph(size, size);
    int* const starts = graph.outerIndexPtr();
    std::fill_n(starts + 1, size, 1);
    const auto for_each_edge = [&](const auto& visit) {
        for (Index k = 0; k < pattern.size(); ++k) {
            if (pattern.rows[k] == pattern.columns[k]) continue;
            visit(pattern.rows[k], pattern.columns[k]);
            visit(pattern.columns[k], pattern.rows[k]);
        }
    };
    for_each_edge([&](int, int column) { ++starts[column + 1]; });
    std::partial_sum(starts, starts + size + 1, starts);
    graph.resizeNonZeros(Index{starts[size]} * 6 / 5 + Index{2} * size + 1);
    std::vector<int> next(starts, starts + size);
    for (int j = 0; j < size; ++j) graph.innerIndexPtr()[next[j]++] = j;
    for_each_edge([&](int row, int column) { graph.innerIndexPtr()[next[column]++] = row; });
    return graph;
}

std::vector<int> fill_reducing_order(const Sparsity& pattern, Index size) {
    std::vector<int> order(size);
    std::iota(order.begin(), order.end(), 0);
    // No order does much better on a narrow band, or on a matrix that is all but full.
    constexpr int narrow_band = 3;
    int band = 0;
    for (Index k = 0; k < pattern.size(); ++k)
        band = std::max(band, std::abs(pattern.rows[k] - pattern.columns[k]));
    if (band <= narrow_band || pattern.size() >= size * (size + 1) / 2 * 9 / 10) return order;
    SparseMatrix graph = adjacency(pattern, static_cast<int>(size));
    Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int> permutation;
    Eigen::internal::minimum_degree_ordering(graph, permutation);
    std::copy_n(permutation.indices().data(), size, order.begin());
    return order;
}

}  // namespace

SymmetricSolver::SymmetricSolver(const Sparsity& pattern, Index size)
    : order_(fill_reducing_order(pattern, size)), positions_(pattern.size()), index_in_part_(size) {
    std::vector<int> rank(size);
    for (int k = 0; k < size; ++k) rank[order_[k]] = k;
    whole_.size = static_cast<int>(size);
    whole_.starts.assign(size + 1, 0);
    for (Index k = 0; k < pattern.size(); ++k) {
        const auto [row, column] = std::minmax(rank[pattern.rows[k]], rank[pattern.columns[k]]);
        if (row != column) ++whole_.starts[column + 1];
    }
    std::partial_sum(whole_.starts.begin(), whole_.starts.end(), whole_.starts.begin());
    whole_.rows.resize(whole_.starts.back());
    std::vector<int> next = whole_.starts;
    for (Index k = 0; k < pattern.size(); ++k) {
        const auto [row, column] = std::minmax(rank[pattern.rows[k]], rank[pattern.columns[k]]);
        positions_[k] = row == column ? ~row : next[column]++;
        if (row != column) whole_.rows[positions_[k]] = row;
    }
    whole_.entries.resize(whole_.rows.size());
    whole_.diagonal.resize(size);

    part_ = whole_;
    sources_.resize(whole_.rows.size());
    kept_.resize(size);
    mask_.reserve(size);
    for (Vector* vector : {&right_side_, &solution_, &residual_, &magnitudes_, &previous_})
        vector->resize(size);
    tree_.analyse(whole_);
    simplicial_.reserve(whole_, tree_);
    may_be_supernodal_ = has_long_columns(tree_);
    if (may_be_supernodal_) supernodal_.reserve(whole_, tree_);
}

void SymmetricSolver::set_entries(Index first, ConstVectorRef entries) {
    for (Index k = 0; k < entries.size(); ++k) {
        const int position = positions_[first + k];
        (position < 0 ? whole_.diagonal[~position] : whole_.entries[position]) = entries[k];
    }
    entries_changed_ = true;
}

void SymmetricSolver::select(const Mask& kept) {
    mask_ = kept;
    int size = 0;
    int stored = 0;
    for (int k = 0; k < whole_.size; ++k) {
        index_in_part_[k] = kept[order_[k]] != 0 ? size : -1;
        if (index_in_part_[k] < 0) continue;
        for (int p = whole_.starts[k]; p < whole_.starts[k + 1]; ++p) {
            part_.rows[stored] = index_in_part_[whole_.rows[p]];
            sources_[stored] = p;
            stored += part_.rows[stored] >= 0 ? 1 : 0;
        }
        kept_[size] = k;
        part_.starts[++size] = stored;
    }
    part_.size = size;
    tree_.analyse(part_);
    is_supernodal_ = may_be_supernodal_ && has_long_columns(tree_);
    ldlt().analyse(part_, tree_);
    entries_changed_ = true;
}

bool SymmetricSolver::factor(const Mask& kept, ConstVectorRef shift, Index negatives) {
    if (kept != mask_) select(kept);
    if (entries_changed_) {
        for (int p = 0; p < part_.starts[part_.size]; ++p) part_.entries[p] = whole_.entries[sources_[p]];
        entries_changed_ = false;
    }
    for (int k = 0; k < part_.size; ++k)
        part_.diagonal[k] = whole_.diagonal[kept_[k]] + shift[order_[kept_[k]]];
    return ldlt().factor(part_, tree_, static_cast<int>(negatives));
}

double SymmetricSolver::update_residual() {
    const double* const x = solution_.data();
    double* const residual = residual_.data();
    double* const magnitudes = magnitudes_.data();
    for (int j = 0; j < part_.size; ++j) {
        const double x_j = x[j];
        double sum = right_side_[j] - part_.diagonal[j] * x_j;
        double magnitude = std::abs(right_side_[j]) + std::abs(part_.diagonal[j] * x_j);
        for (int p = part_.starts[j]; p < part_.starts[j + 1]; ++p) {
            const int i = part_.rows[p];
            const double entry = part_.entries[p];
            sum -= entry * x[i];
            magnitude += std::abs(entry * x[i]);
            residual[i] -= entry * x_j;
            magnitudes[i] += std::abs(entry * x_j);
        }
        residual[j] = sum;
        magnitudes[j] = magnitude;
    }
    // A row whose terms all but vanish cannot be held to their size.
    const auto sizes = magnitudes_.head(part_.size).array();
    const double floor = 1e-6 * max_norm(sizes.matrix()) + 1e-300;
    return max_norm((residual_.head(part_.size).array() / (sizes + floor)).matrix());
}

double SymmetricSolver::solve(VectorRef x, double accuracy) {
    const Index size = part_.size;
    for (Index k = 0; k < size; ++k) solution_[k] = right_side_[k] = x[order_[kept_[k]]];
    ldlt().solve_in_place(solution_.data());
    double error = update_residual();
    for (int round = 0; round < most_refinements && error > accuracy; ++round) {
        ldlt().solve_in_place(residual_.data());
        previous_.swap(solution_);
        solution_.head(size) = previous_.head(size) + residual_.head(size);
        const double before = std::exchange(error, update_residual());
        if (error < 0.5 * before) continue;
        if (!(error < before)) {
            previous_.swap(solution_);
            error = before;
        }
        break;
    }
    x.setZero();
    for (Index k = 0; k < size; ++k) x[order_[kept_[k]]] = solution_[k];
    return error;
}

}  // namespace proxlag
