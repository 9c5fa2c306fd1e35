#include "linalg/symmetric_solver.hpp"

#include <numeric>

#include "linalg/ordering.hpp"
#include "support/numeric.hpp"

#include "linalg/sparse.hpp"
#include "support/limit_poll.hpp"

namespace proxlag {

struct SymmetricSolver::Parameters {
    /// Dissection takes as long as 20,000 multiplications for each entry of the matrix. From this many in a
    /// factorisation, the dozen of a solve repay it.
    static constexpr double work_that_repays_dissection = 5000;
    /// It saves up to four fifths on a mesh, which would leave a costlier factor out of reach.
    static constexpr double hopeless_work = 1e12;
    /// For each entry. No mesh within reach fills in so much, and a graph that does has no small separators.
    static constexpr double work_of_random_graph = 5e5;
};

SymmetricSolver::SymmetricSolver(const Sparsity& pattern, Index size, Ordering ordering)
    : positions_(pattern.size()) {
    check_nonzeros(pattern.size(), "the Newton matrix");
    arrange(pattern, fill_reducing_order(pattern, size));
    const double work = predicted_work();
    if (ordering == Ordering::minimum_degree || work > Parameters::hopeless_work ||
        work > Parameters::work_of_random_graph * static_cast<double>(pattern.size()) ||
        work <= Parameters::work_that_repays_dissection * static_cast<double>(pattern.size()))
        return;
    std::vector<int> dissected = dissection_order(pattern, size);
    if (dissected.empty()) return;
    std::vector<int> by_degree = order_;
    arrange(pattern, std::move(dissected));
    if (predicted_work() > work) arrange(pattern, std::move(by_degree));
}

void SymmetricSolver::arrange(const Sparsity& pattern, std::vector<int> order) {
    order_ = std::move(order);
    const Index size = std::ssize(order_);
    std::vector<int> rank(size);
    for (int k = 0; k < size; ++k) rank[order_[k]] = k;
    whole_.size = static_cast<int>(size);
    whole_.starts.assign(size + 1, 0);
    for (Index k = 0; k < pattern.size(); ++k) {
        check_limits_at(k);
        const auto [row, column] = std::minmax(rank[pattern.rows[k]], rank[pattern.columns[k]]);
        if (row != column) ++whole_.starts[column + 1];
    }
    std::partial_sum(whole_.starts.begin(), whole_.starts.end(), whole_.starts.begin());
    whole_.rows.resize(whole_.starts.back());
    std::vector<int> next = whole_.starts;
    for (Index k = 0; k < pattern.size(); ++k) {
        check_limits_at(k);
        const auto [row, column] = std::minmax(rank[pattern.rows[k]], rank[pattern.columns[k]]);
        positions_[k] = row == column ? ~row : next[column]++;
        if (row != column) whole_.rows[positions_[k]] = row;
    }
    whole_.entries.resize(whole_.rows.size());
    whole_.diagonal.resize(size);
    tree_.analyse_large(whole_);
}

double SymmetricSolver::predicted_work() const {
    return tree_.entries > most_entries ? infinity : tree_.multiplications;
}

void SymmetricSolver::reserve() {
    inverse_.reserve(whole_, tree_);
    kept_.resize(whole_.size);
    shifted_diagonal_.setZero(whole_.size);
    for (Vector* vector : {&right_side_, &solution_, &residual_, &magnitudes_, &previous_})
        vector->resize(whole_.size);
}

void SymmetricSolver::set_extended(bool is_extended) {
    if (is_extended == this->is_extended()) return;
    if (kept_.empty()) reserve();
    inverse_.set_extended(is_extended);
}

void SymmetricSolver::set_entries(Index first, ConstVectorRef entries) {
    for (Index k = 0; k < entries.size(); ++k) {
        const int position = positions_[first + k];
        (position < 0 ? whole_.diagonal[~position] : whole_.entries[position]) = entries[k];
    }
    inverse_.forget_entries();
}

bool SymmetricSolver::factor(const Mask& kept, ConstVectorRef shift, Index negatives) {
    if (kept_.empty()) reserve();
    check_limits();
    bool is_same_matrix = true;
    for (int k = 0; k < whole_.size; ++k) {
        kept_[k] = kept[order_[k]];
        const double entry = whole_.diagonal[k] + shift[order_[k]];
        is_same_matrix = std::exchange(shifted_diagonal_[k], entry) == entry && is_same_matrix;
    }
    negatives_ = negatives;
    if (is_same_matrix && inverse_.update(whole_, shifted_diagonal_, kept_, negatives)) return true;
    fresh_error_ = 0;
    return inverse_.factor(whole_, shifted_diagonal_, kept_, negatives);
}

double SymmetricSolver::update_residual() {
    const double* const x = solution_.data();
    double* const residual = residual_.data();
    double* const magnitudes = magnitudes_.data();
    for (int j = 0; j < whole_.size; ++j) {
        const double x_j = x[j];
        double sum = right_side_[j] - shifted_diagonal_[j] * x_j;
        double magnitude = std::abs(right_side_[j]) + std::abs(shifted_diagonal_[j] * x_j);
        for (int p = whole_.starts[j], end = kept_[j] != 0 ? whole_.starts[j + 1] : p; p < end; ++p) {
            const int i = whole_.rows[p];
            const double entry = whole_.entries[p];
            sum -= entry * x[i];
            magnitude += std::abs(entry * x[i]);
            residual[i] -= entry * x_j;
            magnitudes[i] += std::abs(entry * x_j);
        }
        residual[j] = sum;
        magnitudes[j] = magnitude;
    }
    for (int j = 0; j < whole_.size; ++j) {
        if (kept_[j] == 0) residual[j] = magnitudes[j] = 0;
    }
    // A row whose terms all but vanish cannot be held to their size.
    const double floor = 1e-6 * max_norm(magnitudes_) + 1e-300;
    return max_norm((residual_.array() / (magnitudes_.array() + floor)).matrix());
}

double SymmetricSolver::solve_and_refine(double accuracy) {
    constexpr int most_refinements = 6;
    solution_ = right_side_;
    inverse_.apply(solution_);
    if (accuracy == infinity) return 0;
    double error = update_residual();
    for (int round = 0; round < most_refinements && error > accuracy; ++round) {
        inverse_.apply(residual_);
        previous_.swap(solution_);
        solution_ = previous_ + residual_;
        // The correction is as accurate, for its size, as the solution was. So a small one needs no check.
        const double expected = error * max_norm(residual_) / max_norm(solution_);
        if (expected <= 0.01 * accuracy) return expected;
        const double before = std::exchange(error, update_residual());
        if (error < 0.5 * before) continue;
        if (!(error < before)) {
            previous_.swap(solution_);
            error = before;
        }
        break;
    }
    return error;
}

double SymmetricSolver::solve(VectorRef x, double accuracy) {
    check_limits();
    for (int k = 0; k < whole_.size; ++k) right_side_[k] = kept_[k] != 0 ? x[order_[k]] : 0;
    double error = solve_and_refine(accuracy);
    if (inverse_.is_updated() && !(error <= std::max(accuracy, 100 * fresh_error_))) {
        const bool factored = inverse_.factor(whole_, shifted_diagonal_, kept_, negatives_);
        error = factored ? solve_and_refine(accuracy) : infinity;
    }
    if (!inverse_.is_updated()) fresh_error_ = std::max(fresh_error_, error);
    for (int k = 0; k < whole_.size; ++k) x[order_[k]] = solution_[k];
    return error;
}

}  // namespace proxlag
