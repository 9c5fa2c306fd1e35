#include "model/gram_hessian.hpp"

#include "core/numeric.hpp"

namespace proxlag::model {
namespace {

Index triangle(Index size) { return size * (size + 1) / 2; }

}  // namespace

std::optional<GramHessian> GramHessian::if_fitting(const Tape& tape, const Sparsity& pairs, Budget budget) {
    const Stage& stage = tape.stages.front();
    if (count(tape.stages) != 3 || stage.products.empty() ||
        stage.products.front().first_row != stage.first_row)
        return std::nullopt;
    std::vector<bool> is_curved(tape.size());
    for (Index k = 0; k < pairs.size(); ++k) {
        if (pairs.rows[k] != pairs.columns[k] && std::max(pairs.rows[k], pairs.columns[k]) >= stage.first_row)
            return std::nullopt;
        is_curved[pairs.rows[k]] = true;
    }
    GramHessian gram;
    for (const MatrixProduct& product : stage.products) {
        double work = 0;
        for (Index i = 0; i < product.matrix->rows(); ++i) {
            if (is_curved[product.first_row + i])
                work += static_cast<double>(triangle(product.matrix->stored_in_row(i)));
        }
        const auto entries = static_cast<double>(triangle(count(product.inputs)));
        budget.entries -= entries;
        budget.multiplications -= work;
        const bool in_order =
            std::ranges::adjacent_find(product.inputs, std::greater_equal()) == product.inputs.end();
        if (budget.is_spent() || work < 10 * entries || !in_order) return std::nullopt;
        gram.row_.resize(std::max(gram.row_.size(), product.inputs.size()));
    }
    gram.columns_.resize(gram.row_.size());
    gram.weights_.resize(tape.objective_row());
    return gram;
}

Sparsity GramHessian::pattern(const Tape& tape, const Sparsity& pairs) {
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

void GramHessian::compute(const Tape& tape, const Sparsity& pairs, ConstVectorRef curvature,
                          VectorRef entries) {
    entries.setZero();
    weights_.setZero();
    double* out = entries.data();
    for (Index k = 0; k < pairs.size(); ++k)
        (pairs.rows[k] < tape.variable_count() ? *out++ : weights_[pairs.rows[k]]) += curvature[k];
    Index* const columns = columns_.data();
    double* const row = row_.data();
    for (const MatrixProduct& product : tape.stages.front().products) {
        for (Index i = 0; i < product.matrix->rows(); ++i) {
            const double weight = weights_[product.first_row + i];
            if (weight == 0) continue;
            Index size = 0;
            product.matrix->for_each_in_row(i, [&](Index j, double entry) {
                columns[size] = j;
                row[size++] = entry;
                double* const sums = out + triangle(j);
                const double factor = weight * entry;
                if (size == j + 1) return kernels::add_scaled(factor, row, sums, size);
                for (Index k = 0; k < size; ++k) sums[columns[k]] += factor * row[k];
            });
        }
        out += triangle(count(product.inputs));
    }
}

}  // namespace proxlag::model
