#include "model/chain_rule.hpp"

#include "support/numeric.hpp"

namespace proxlag::model {
namespace {

std::vector<bool> values_in(const Sparsity& pattern, Index size) {
    std::vector<bool> present(size);
    for (Index k = 0; k < pattern.size(); ++k) present[pattern.rows[k]] = present[pattern.columns[k]] = true;
    return present;
}

}  // namespace

void TotalDerivatives::link(Tape& tape, std::vector<bool>& needed, SizeLimit& size_limit) {
    Sparsity pattern;
    std::vector<const double*> sources;
    const auto add = [&](int row, int column, const double* source) {
        needed[column] = true;
        pattern.rows.push_back(row);
        pattern.columns.push_back(column);
        sources.push_back(source);
    };
    for (Index s = count(tape.stages) - 1; s >= 0; --s) {
        const Stage& stage = tape.stages[s];
        for (Index k = 0; k < stage.links.size(); ++k) {
            if (!needed[stage.links.rows[k]]) continue;
            add(stage.links.rows[k], stage.links.columns[k], &stage.partials.values[k]);
            if (k >= stage.linear_terms && (nonlinear_stages_.empty() || nonlinear_stages_.back() != s))
                nonlinear_stages_.push_back(s);
        }
        for (const auto& call : stage.calls) {
            const auto first = needed.begin() + call->first_row();
            if (call->has_links() || std::count(first, first + call->rows(), true) == 0) continue;
            size_limit.entries = -1;
            return;
        }
        for (const MatrixProduct& product : stage.products) {
            const auto first = needed.begin() + product.first_row;
            const auto rows = static_cast<double>(product.matrix->rows());
            const double fraction =
                static_cast<double>(std::count(first, first + product.matrix->rows(), true)) / rows;
            if (fraction * static_cast<double>(product.matrix->stored()) >
                size_limit.entries - static_cast<double>(product_entries_.size())) {
                size_limit.entries = -1;
                return;
            }
            for (int i = 0; i < product.matrix->rows(); ++i) {
                if (!first[i]) continue;
                product.matrix->for_each_in_row(i, [&](Index j, double entry) {
                    add(product.first_row + i, product.inputs[j], nullptr);
                    product_entries_.push_back(entry);
                });
            }
        }
    }
    const double* next_entry = product_entries_.data();
    for (const double*& source : sources) source = source != nullptr ? source : next_entry++;
    links_ = IndirectRows(pattern, sources, tape.size());
}

TotalDerivatives::TotalDerivatives(Tape& tape, std::vector<bool> needed, SizeLimit& size_limit)
    : multiplier_(tape.variable_count()) {
    link(tape, needed, size_limit);
    for (int i = 0; i < tape.size() && !size_limit.is_spent(); ++i) {
        if (i < tape.variable_count()) {
            matrix.columns.push_back(i);
            matrix.end_row();
        } else {
            multiplier_.append_pattern(links_, i, matrix, RowMultiplier::all_columns, matrix, size_limit);
        }
    }
    if (!size_limit.is_spent()) matrix.entries.assign(matrix.columns.size(), 1);
}

void TotalDerivatives::update(Tape& tape) {
    if (is_current_ && nonlinear_stages_.empty()) return;
    for (const Index s : nonlinear_stages_) tape.partials(tape.stages[s]);
    for (auto i = static_cast<int>(tape.variable_count()); i < tape.size(); ++i)
        multiplier_.compute(links_, i, matrix, matrix);
    is_current_ = true;
}

ChainedHessian::ChainedHessian(Tape& tape, const Sparsity& pattern, const double* curvature,
                               SizeLimit& size_limit)
    : derivatives(tape, values_in(pattern, tape.size()), size_limit), multiplier_(tape.variable_count()) {
    if (size_limit.is_spent()) return;
    Sparsity both_halves = pattern;
    std::vector<const double*> sources(pattern.size());
    for (Index k = 0; k < pattern.size(); ++k) {
        sources[k] = curvature + k;
        if (pattern.rows[k] == pattern.columns[k]) continue;
        both_halves.rows.push_back(pattern.columns[k]);
        both_halves.columns.push_back(pattern.rows[k]);
        sources.push_back(curvature + k);
    }
    curvature_ = IndirectRows(both_halves, sources, tape.size());
    const SparseRows& total = derivatives.matrix;
    for (int i = 0; i < tape.size() && !size_limit.is_spent(); ++i) {
        multiplier_.append_pattern(curvature_, i, total, RowMultiplier::all_columns, half_, size_limit);
    }
    if (size_limit.is_spent()) return;

    Sparsity transposed = total.pattern();
    transposed.rows.swap(transposed.columns);
    sources.resize(transposed.size());
    for (Index k = 0; k < transposed.size(); ++k) sources[k] = &total.entries[k];
    transposed_ = IndirectRows(transposed, sources, tape.variable_count());
    for (int i = 0; i < tape.variable_count() && !size_limit.is_spent(); ++i) {
        multiplier_.append_pattern(transposed_, i, half_, i, matrix, size_limit);
    }
    if (size_limit.is_spent()) return;
    half_.entries.resize(half_.columns.size());
    matrix.entries.resize(matrix.columns.size());
}

void ChainedHessian::update(Tape& tape) {
    derivatives.update(tape);
    for (int i = 0; i < half_.row_count(); ++i) multiplier_.compute(curvature_, i, derivatives.matrix, half_);
    for (int i = 0; i < matrix.row_count(); ++i) multiplier_.compute(transposed_, i, half_, matrix);
}

}  // namespace proxlag::model
