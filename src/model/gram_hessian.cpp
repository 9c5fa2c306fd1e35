#include "model/gram_hessian.hpp"

#include <array>

#include "support/limit_poll.hpp"
#include "support/numeric.hpp"

namespace proxlag::model {
namespace {

Index triangle(Index size) { return size * (size + 1) / 2; }

/// out += weight r r', on a packed lower triangle, for the row r that has these entries in these columns.
void add_outer_product(double weight, const Index* columns, const double* row, Index size, double* out) {
    // Several rows of the triangle at a time share the loads of r, and the loop's end.
    constexpr Index group = 4;
    const Index ungrouped = size % group;
    for (Index j = 0; j < ungrouped; ++j) {
        for (Index k = 0; k <= j; ++k) out[triangle(columns[j]) + columns[k]] += weight * row[j] * row[k];
    }
    for (Index first = ungrouped; first < size; first += group) {
        std::array<double*, group> sums;
        std::array<double, group> factors;
#pragma GCC unroll 4
        for (Index g = 0; g < group; ++g) {
            sums[g] = out + triangle(columns[first + g]);
            factors[g] = weight * row[first + g];
        }
        const auto add_column = [&](Index k, Index first_of_group) {
            const Index column = columns[k];
            const double entry = row[k];
#pragma GCC unroll 4
            for (Index g = first_of_group; g < group; ++g) sums[g][column] += factors[g] * entry;
        };
        for (Index k = 0; k < first; ++k) add_column(k, 0);
#pragma GCC unroll 4
        for (Index g = 0; g < group; ++g) add_column(first + g, g);
    }
}

}  // namespace

bool GramHessian::fits(const Tape& tape, const Sparsity& pairs, SizeLimit size_limit) {
    const Stage& stage = tape.stages.front();
    if (count(tape.stages) != 3 || !tape.calls.empty() || stage.products.empty() ||
        stage.products.front().first_row != stage.first_row)
        return false;
    std::vector<bool> is_curved(tape.size());
    for (Index k = 0; k < pairs.size(); ++k) {
        if (pairs.rows[k] != pairs.columns[k] && std::max(pairs.rows[k], pairs.columns[k]) >= stage.first_row)
            return false;
        is_curved[pairs.rows[k]] = true;
    }
    for (const MatrixProduct& product : stage.products) {
        double work = 0;
        for (Index i = 0; i < product.matrix->rows(); ++i) {
            if (is_curved[product.first_row + i])
                work += static_cast<double>(triangle(product.matrix->stored_in_row(i)));
        }
        const auto entries = static_cast<double>(triangle(count(product.inputs)));
        size_limit.entries -= entries;
        size_limit.multiplications -= work;
        const bool in_order =
            std::ranges::adjacent_find(product.inputs, std::greater_equal()) == product.inputs.end();
        if (size_limit.is_spent() || work < 10 * entries || !in_order) return false;
    }
    return true;
}

GramHessian::GramHessian(const Tape& tape, const Curvature& curvature)
    : curvature_(curvature), weights_(tape.objective_row()) {
    for (const MatrixProduct& product : tape.stages.front().products) {
        row_.resize(std::max(row_.size(), product.inputs.size()));
        if (!product.matrix->is_sparse()) dense_product_.reserve(product.matrix->columns());
    }
    columns_.resize(row_.size());
}

Sparsity GramHessian::pattern(const Tape& tape) const {
    const Sparsity& pairs = curvature_.pairs;
    Sparsity pattern;
    for (Index k = 0; k < pairs.size(); ++k) {
        if (pairs.rows[k] >= tape.variable_count()) continue;
        pattern.rows.push_back(pairs.rows[k]);
        pattern.columns.push_back(pairs.columns[k]);
    }
    for (const MatrixProduct& product : tape.stages.front().products) {
        for (auto input = product.inputs.begin(); input != product.inputs.end(); ++input) {
            pattern.columns.insert(pattern.columns.end(), product.inputs.begin(), input + 1);
            pattern.rows.resize(pattern.columns.size(), *input);
        }
    }
    return pattern;
}

void GramHessian::compute(Tape& tape, VectorRef entries) {
    const auto& [pairs, curvature] = curvature_;
    entries.setZero();
    weights_.setZero();
    double* out = entries.data();
    for (Index k = 0; k < pairs.size(); ++k)
        (pairs.rows[k] < tape.variable_count() ? *out++ : weights_[pairs.rows[k]]) += curvature[k];
    for (const MatrixProduct& product : tape.stages.front().products) {
        const double* const weights = &weights_[product.first_row];
        product.matrix->is_sparse() ? add_sparse(*product.matrix, weights, out)
                                    : dense_product_.add(product.matrix->dense(), weights, out);
        out += triangle(count(product.inputs));
    }
}

void GramHessian::add_sparse(const DataMatrix& matrix, const double* weights, double* out) {
    Index* const columns = columns_.data();
    double* const row = row_.data();
    LimitPoll poll;
    for (Index i = 0; i < matrix.rows(); ++i) {
        if (weights[i] == 0) continue;
        Index size = 0;
        matrix.for_each_in_row(i, [&](Index j, double entry) {
            columns[size] = j;
            row[size++] = entry;
        });
        add_outer_product(weights[i], columns, row, size, out);
        poll.after(triangle(size));
    }
}

}  // namespace proxlag::model
