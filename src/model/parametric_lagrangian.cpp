#include "model/parametric_lagrangian.hpp"

#include "support/numeric.hpp"

namespace proxlag::model {
namespace {

/// Writes a tape out as a graph again, in which some passive values have become variables.
class TapeReader {
public:
    TapeReader(const PassiveValues& passive, const std::vector<int>& entries, int first_variable)
        : numbers_(passive.nodes().size()) {
        graph.passive = passive;
        for (const int id : entries) numbers_[id] = graph.leaf(Op::variable, first_variable++);
        for (int id = 0; const auto& [op, is_frozen, a, b, value] : passive.nodes()) {
            if (op == Op::constant) {
                numbers_[id] = value;
            } else if (!is_leaf(op) && (numbers_[a].is_active() || numbers_[b].is_active())) {
                numbers_[id] = graph.apply(op, numbers_[a], numbers_[b]);
            } else if (!numbers_[id].is_active()) {
                numbers_[id] = {Kind::passive, id, value};
            }
            ++id;
        }
    }

    /// Returns all the tape's values.
    const std::vector<Scalar>& read(const Tape& tape) {
        for (int j = 0; j < tape.variable_count(); ++j) values_.push_back(graph.leaf(Op::variable, j));
        for (const Stage& stage : tape.stages) {
            const std::vector<Scalar> constants = scalars(stage.constants);
            values_.insert(values_.end(), constants.begin(), constants.end());
            const std::vector<Scalar> partials = scalars(stage.partials);
            for (Index k = 0; k < stage.linear_terms; ++k)
                add(stage.links.rows[k], partials[k], values_[stage.links.columns[k]]);
            for (const Batch& batch : stage.batches) read_batch(stage.links, batch);
            for (const MatrixProduct& product : stage.products)
                map({.matrix = product.matrix, .inputs = {}}, product.inputs, product.first_row);
            for (const auto& call : stage.calls)
                map({.function = call->shared_function(), .inputs = {}}, call->inputs(), call->first_row());
        }
        return values_;
    }

    [[nodiscard]] Scalar number(int id) const { return numbers_[id]; }

    Graph graph;

private:
    [[nodiscard]] std::vector<Scalar> scalars(const Numbers& numbers) const {
        std::vector<Scalar> found(numbers.values.begin(), numbers.values.end());
        for (const auto& [position, id] : numbers.bindings) found[position] = numbers_[id];
        return found;
    }

    void add(int row, Scalar factor, Scalar term) {
        values_[row] = graph.add(values_[row], graph.multiply(term, factor));
    }

    void read_batch(const Sparsity& links, const Batch& batch) {
        const std::vector<Scalar> coefficients = scalars(batch.coefficients);
        const std::vector<Scalar> slots = scalars(batch.slots);
        std::vector<Scalar> results;
        for (Index use = 0; use < batch.count; ++use) {
            results.clear();
            for (const auto& [op, a, b] : batch.pattern->steps()) {
                const Index place = a * batch.count + use;
                results.push_back(op == Op::variable ? values_[links.columns[batch.first_partial + place]]
                                  : op == Op::parameter
                                      ? slots[place]
                                      : graph.apply(op, results[a], is_binary(op) ? results[b] : 0));
            }
            add(links.rows[batch.first_partial + use], coefficients[use], results.back());
        }
    }

    void map(Graph::Mapping mapping, const std::vector<int>& inputs, int first_row) {
        for (const int input : inputs) mapping.inputs.push_back(values_[input]);
        const Index rows = mapping.rows();
        const int first = graph.map(std::move(mapping)).id;
        for (int row = 0; row < rows; ++row) values_[first_row + row] = active_node(first + row);
    }

    std::vector<Scalar> numbers_, values_;
};

}  // namespace

std::unique_ptr<BuiltModel> parametric_lagrangian(const Tape& tape, const PassiveValues& passive,
                                                  const std::vector<int>& entries,
                                                  const std::vector<int>& followers) {
    const Index rows = tape.size() - tape.objective_row() - 1;
    const auto first_entry = static_cast<int>(tape.variable_count() + rows + count(followers));
    TapeReader reader(passive, entries, first_entry);
    Graph& graph = reader.graph;
    const std::vector<Scalar>& values = reader.read(tape);
    Scalar sum = values[tape.objective_row()];
    auto next = static_cast<int>(tape.variable_count());
    const auto add_multiple = [&](Scalar term) {
        const Scalar multiplier = graph.leaf(Op::variable, next++);
        if (term.is_active()) sum = graph.add(sum, graph.multiply(multiplier, term));
    };
    for (Index i = 0; i < rows; ++i) add_multiple(values[tape.objective_row() + 1 + i]);
    for (const int id : followers) add_multiple(reader.number(id));
    auto function =
        std::make_unique<BuiltModel>(graph, first_entry + count(entries), sum, std::vector<Scalar>());
    function->passive = std::move(graph.passive);
    return function;
}

}  // namespace proxlag::model
