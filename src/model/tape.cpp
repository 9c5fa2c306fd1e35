#include "model/tape.hpp"

#include <algorithm>

#include "model/tape_builder.hpp"
#include "support/numeric.hpp"
#include "support/workers.hpp"

namespace proxlag::model {
namespace {

void multiply(MatrixProduct& product, VectorRef values) {
    for (Index j = 0; j < product.scratch.size(); ++j) product.scratch[j] = values[product.inputs[j]];
    product.matrix->multiply(product.scratch, values.segment(product.first_row, product.matrix->rows()));
}

/// In x'(A x) the adjoints of the rows are a multiple of x. So with a symmetric A, the reverse product is
/// that multiple of the forward one. Returns it, or zero.
double multiple_of_inputs(const MatrixProduct& product, ConstVectorRef outputs, const Vector& forward) {
    Index largest = 0;
    outputs.cwiseAbs().maxCoeff(&largest);
    const double factor = outputs[largest] / forward[product.inputs[largest]];
    for (Index j = 0; j < outputs.size(); ++j) {
        if (!(std::abs(outputs[j] - factor * forward[product.inputs[j]]) <=
              4 * epsilon * std::abs(outputs[j])))
            return 0;
    }
    return factor;
}

void multiply_transposed(MatrixProduct& product, VectorRef adjoints, const std::vector<bool>* wanted,
                         const Vector& forward) {
    const auto outputs = adjoints.segment(product.first_row, product.matrix->rows());
    if (outputs.isZero(0)) return;
    const Index columns = count(product.inputs);
    if (const double factor =
            product.matrix->is_symmetric() ? multiple_of_inputs(product, outputs, forward) : 0;
        factor != 0) {
        for (Index j = 0; j < columns; ++j)
            adjoints[product.inputs[j]] += factor * forward[product.first_row + j];
        return;
    }
    const auto is_wanted = [&](int input) {
        return wanted == nullptr || input >= count(*wanted) || (*wanted)[input];
    };
    Workers::share(columns, product.matrix->stored() / columns, [&](Index first, Index end, Index) {
        for (Index j = first; j < end; ++j)
            product.scratch[j] = is_wanted(product.inputs[j]) ? product.matrix->column_dot(j, outputs) : 0;
    });
    for (Index j = 0; j < columns; ++j) adjoints[product.inputs[j]] += product.scratch[j];
}

/// values[rows[k]] += term(k). Runs of one row are summed apart, so they do not wait on memory.
template <class Term>
void add_to_rows(const int* rows, Index size, double* values, Term&& term) {
    for (Index k = 0; k < size;) {
        const int row = rows[k];
        double sum = term(k);
        while (++k < size && rows[k] == row) sum += term(k);
        values[row] += sum;
    }
}

void add_links(const Stage& stage, Index size, double* values) {
    const double* const partials = stage.partials.values.data();
    const int* const columns = stage.links.columns.data();
    add_to_rows(stage.links.rows.data(), size, values,
                [=](Index k) { return partials[k] * values[columns[k]]; });
}

}  // namespace

void Numbers::push(Scalar number) {
    if (number.kind == Kind::passive) bindings.emplace_back(static_cast<int>(values.size()), number.id);
    values.push_back(number.value);
}

void Numbers::append(const Numbers& others) {
    for (const auto& [position, id] : others.bindings) bindings.emplace_back(position + count(values), id);
    values.insert(values.end(), others.values.begin(), others.values.end());
}

void Numbers::refresh(const PassiveValues& passive) {
    for (const auto& [position, id] : bindings) values[position] = passive[id];
}

Tape::Tape(Graph& graph, Index variable_count, Scalar objective, const std::vector<Scalar>& constraints)
    : variable_count_(variable_count) {
    stages = build_stages(graph, variable_count, objective, constraints, patterns_);
    values_.setZero(stages.back().end_row());
    Index largest_batch = 0;
    for (const Stage& stage : stages) {
        for (const Batch& batch : stage.batches) largest_batch = std::max(largest_batch, batch.count);
        for (const auto& call : stage.calls) calls.push_back(call.get());
    }
    scratch_.resize(largest_batch);
}

void Tape::refresh(const PassiveValues& passive) {
    values_are_current_ = false;
    for (Stage& stage : stages) {
        stage.constants.refresh(passive);
        stage.partials.refresh(passive);
        for (Batch& batch : stage.batches) {
            batch.coefficients.refresh(passive);
            batch.slots.refresh(passive);
        }
    }
}

Kernel::Lanes Tape::lanes(const Stage& stage, const Batch& batch, const double* weights,
                          double* outputs) const {
    return {batch.count,
            values_.data(),
            stage.links.columns.data() + batch.first_partial,
            batch.slots.values.data(),
            weights,
            outputs};
}

const Vector& Tape::evaluate(ConstVectorRef x) {
    if (values_are_current_ && same_bits(x, values_.head(variable_count_))) return values_;
    values_are_current_ = false;
    values_.head(variable_count_) = x;
    for (Stage& stage : stages) {
        stage.partials_are_current = false;
        std::ranges::copy(stage.constants.values, values_.data() + stage.first_row);
        add_links(stage, stage.linear_terms, values_.data());
        for (const Batch& batch : stage.batches) {
            batch.pattern->values(lanes(stage, batch, batch.coefficients.values.data(), scratch_.data()));
            add_to_rows(stage.links.rows.data() + batch.first_partial, batch.count, values_.data(),
                        [terms = scratch_.data()](Index k) { return terms[k]; });
        }
        for (MatrixProduct& product : stage.products) multiply(product, values_);
        for (const auto& call : stage.calls) call->evaluate(values_);
    }
    values_are_current_ = true;
    return values_;
}

const std::vector<double>& Tape::partials(Stage& stage) {
    if (!stage.partials_are_current) {
        for (const Batch& batch : stage.batches) {
            batch.pattern->gradients(lanes(stage, batch, batch.coefficients.values.data(),
                                           stage.partials.values.data() + batch.first_partial));
        }
        for (const auto& call : stage.calls) call->fill_links(stage.partials.values);
        stage.partials_are_current = true;
    }
    return stage.partials.values;
}

void Tape::push_forward(VectorRef changes) {
    changes.tail(size() - variable_count_).setZero();
    for (Index s = 0; s + 2 < count(stages); ++s) {
        add_links(stages[s], count(partials(stages[s])), changes.data());
        for (MatrixProduct& product : stages[s].products) {
            if (product.is_curved) multiply(product, changes);
        }
        for (const auto& call : stages[s].calls) call->push_forward(changes);
    }
}

void Tape::pull_back(VectorRef adjoints, Index stage_end, const std::vector<bool>* wanted,
                     const Vector* changes) {
    for (Index s = stage_end - 1; s >= 0; --s) {
        Stage& stage = stages[s];
        if (adjoints.segment(stage.first_row, stage.end_row() - stage.first_row).isZero(0)) continue;
        const double* const entries = partials(stage).data();
        const int* const rows = stage.links.rows.data();
        const int* const columns = stage.links.columns.data();
        for (Index k = 0; k < stage.links.size(); ++k) {
            // A value that has no effect must not pass on an undefined derivative.
            if (const double adjoint = adjoints[rows[k]]; adjoint != 0)
                adjoints[columns[k]] += entries[k] * adjoint;
        }
        for (MatrixProduct& product : stage.products)
            multiply_transposed(product, adjoints, wanted, changes != nullptr ? *changes : values_);
        for (const auto& call : stage.calls) call->pull_back(adjoints);
    }
}

std::vector<unsigned char> Tape::value_degrees() const {
    std::vector<unsigned char> degrees(size());
    std::fill_n(degrees.begin(), variable_count_, 1);
    for (const Stage& stage : stages) {
        const auto raise = [&](Index first, Index end, int power) {
            for (Index k = first; k < end; ++k) {
                unsigned char& degree = degrees[stage.links.rows[k]];
                degree = std::max<int>(degree, std::min(3, power * degrees[stage.links.columns[k]]));
            }
        };
        raise(0, stage.linear_terms, 1);
        for (const auto& batch : stage.batches) {
            raise(batch.first_partial, batch.first_partial + batch.count * batch.pattern->input_count(),
                  batch.pattern->degree());
        }
        const auto raise_all = [&](const std::vector<int>& inputs, int first_row, Index rows, int power) {
            int highest = 0;
            for (const int input : inputs) highest = std::max(highest, std::min(3, power * degrees[input]));
            std::fill_n(degrees.begin() + first_row, rows, highest);
        };
        for (const MatrixProduct& product : stage.products)
            raise_all(product.inputs, product.first_row, product.matrix->rows(), 1);
        for (const auto& call : stage.calls)
            raise_all(call->inputs(), call->first_row(), call->rows(), call->function().is_linear ? 1 : 3);
    }
    return degrees;
}

Tape::Degrees Tape::degrees() const {
    const std::vector<unsigned char> degrees = value_degrees();
    const auto rows = degrees.begin() + objective_row() + 1;
    return {rows[-1], rows == degrees.end() ? 0 : *std::max_element(rows, degrees.end())};
}

void Tape::mark_curved_products(const Sparsity& pairs) {
    std::vector<bool> is_curved(size());
    for (Index k = 0; k < pairs.size(); ++k) is_curved[pairs.rows[k]] = is_curved[pairs.columns[k]] = true;
    for (auto stage = stages.rbegin(); stage != stages.rend(); ++stage) {
        for (Index k = 0; k < stage->links.size(); ++k) {
            if (is_curved[stage->links.rows[k]]) is_curved[stage->links.columns[k]] = true;
        }
        const auto mark = [&](const std::vector<int>& inputs, int first_row, Index rows, bool curves_inputs) {
            const bool any =
                std::count(is_curved.begin() + first_row, is_curved.begin() + first_row + rows, true) > 0;
            for (const int input : inputs) is_curved[input] = is_curved[input] || any || curves_inputs;
            return any;
        };
        for (MatrixProduct& product : stage->products)
            product.is_curved = mark(product.inputs, product.first_row, product.matrix->rows(), false);
        for (const auto& call : stage->calls) {
            call->is_curved = mark(call->inputs(), call->first_row(), call->rows(),
                                   call->curvature() == ExternalCall::Curvature::by_products);
        }
    }
}

Sparsity Tape::curvature_pattern() {
    Sparsity pattern;
    for (const Stage& stage : stages) {
        for (const Batch& batch : stage.batches) {
            const auto append_input = [&](int input, std::vector<int>& indices) {
                const auto first = stage.links.columns.begin() + batch.first_partial + input * batch.count;
                indices.insert(indices.end(), first, first + batch.count);
            };
            for (const auto& [k, l] : batch.pattern->hessian_pairs()) {
                append_input(k, pattern.rows);
                append_input(l, pattern.columns);
            }
        }
        for (const auto& call : stage.calls) call->append_curvature_pattern(pattern);
    }
    return pattern;
}

void Tape::curvature(ConstVectorRef adjoints, double* entries, Curving curving) {
    for (const Stage& stage : stages) {
        const bool has_losses = curving == Curving::gauss_newton && &stage == &objective_stage();
        for (const Batch& batch : stage.batches) {
            const int* const rows = stage.links.rows.data() + batch.first_partial;
            for (Index i = 0; i < batch.count; ++i)
                scratch_[i] = batch.coefficients.values[i] * adjoints[rows[i]];
            const Index pairs = count(batch.pattern->hessian_pairs());
            const Kernel::Lanes uses = lanes(stage, batch, scratch_.data(), entries);
            has_losses ? batch.pattern->gauss_newton_hessians(uses) : batch.pattern->hessians(uses);
            entries += batch.count * pairs;
        }
        for (const auto& call : stage.calls) entries = call->fill_curvature(adjoints, entries);
    }
}

Index Tape::square_count() {
    Index squares = 0;
    for (const Batch& batch : objective_stage().batches) {
        if (batch.pattern->steps().back().op != Op::square || std::ranges::min(batch.coefficients.values) < 0)
            return 0;
        squares += batch.count - std::ranges::count(batch.coefficients.values, 0.0);
    }
    return objective_stage().linear_terms == 0 ? squares : 0;
}

bool Tape::is_fit() {
    const auto is_positive = [](double coefficient) { return coefficient > 0; };
    Index losses = 0;
    for (const Batch& batch : objective_stage().batches) {
        if (!batch.pattern->is_loss() || !std::ranges::all_of(batch.coefficients.values, is_positive))
            return false;
        losses += batch.count;
    }
    return losses >= variable_count_;
}

}  // namespace proxlag::model
