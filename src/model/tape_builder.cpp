#include "model/tape_builder.hpp"

#include <algorithm>
#include <map>
#include <string>

#include "model/staging.hpp"
#include "support/limit_poll.hpp"
#include "support/numeric.hpp"

namespace proxlag::model {
namespace {

/// Writes a nonlinear term down as a pattern, with its inputs and constants apart.
class TermReader {
public:
    TermReader(const Graph& graph, const Staging& staging) : graph_(graph), staging_(staging) {}

    void read(int id) {
        steps.clear();
        inputs.clear();
        slots.clear();
        seen_.clear();
        key.clear();
        read_operation(id);
    }

    std::vector<Pattern::Step> steps;
    std::vector<int> inputs;
    std::vector<Scalar> slots;
    /// Equal for terms of one form.
    std::u32string key;

private:
    int add_step(Op op, Index a, Index b) {
        steps.push_back({op, static_cast<int>(a), static_cast<int>(b)});
        key += static_cast<char32_t>(static_cast<Index>(op) + 64 * (a + 4096 * b));
        return static_cast<int>(steps.size()) - 1;
    }

    int read_operation(int id) {
        const Graph::Node& node = graph_[id];
        const int a = read_operand(graph_.first(node));
        return add_step(node.op, a, is_binary(node.op) ? read_operand(graph_.second(node)) : 0);
    }

    int read_operand(Scalar operand) {
        if (!operand.is_active()) {
            slots.push_back(operand);
            return add_step(Op::parameter, count(slots) - 1, 0);
        }
        const int place = staging_.place[operand.id];
        const int identity = place >= 0 ? ~place : operand.id;
        for (const auto& [other, step] : seen_) {
            if (other == identity) return step;
        }
        if (place >= 0) inputs.push_back(place);
        const int step =
            place >= 0 ? add_step(Op::variable, count(inputs) - 1, 0) : read_operation(operand.id);
        seen_.emplace_back(identity, step);
        return step;
    }

    const Graph& graph_;
    const Staging& staging_;
    std::vector<std::pair<int, int>> seen_;
};

class StageBuilder {
public:
    StageBuilder(Graph& graph, const Staging& staging, std::vector<std::unique_ptr<Pattern>>& patterns,
                 Index first_row)
        : graph_(graph), staging_(staging), patterns_(patterns), reader_(graph, staging) {
        stage_.first_row = static_cast<int>(first_row);
    }

    /// `defines` is set where the row is the place of the node itself.
    void add_row(Scalar value, bool defines) {
        Scalar constant = 0;
        pending_.emplace_back(value, 1);
        for (; !pending_.empty(); defines = false) {
            const auto [term, factor] = pending_.back();
            pending_.pop_back();
            check_limits_at(terms_read_++);
            if (!term.is_active()) {
                constant = graph_.add(constant, graph_.multiply(term, factor));
            } else if (staging_.place[term.id] >= 0 && !defines) {
                stage_.links.rows.push_back(stage_.end_row());
                stage_.links.columns.push_back(staging_.place[term.id]);
                stage_.partials.push(factor);
            } else if (is_linear(graph_[term.id])) {
                expand(graph_[term.id], factor);
            } else {
                add_nonlinear_term(term.id, factor);
            }
        }
        stage_.constants.push(constant);
    }

    void add_mapping(const Graph::Mapping& mapping) {
        std::vector<int> inputs;
        inputs.reserve(mapping.inputs.size());
        for (const Scalar input : mapping.inputs) inputs.push_back(staging_.place[input.id]);
        if (mapping.function) {
            stage_.calls.push_back(std::make_unique<ExternalCall>(mapping.function, std::move(inputs),
                                                                  mapping.is_active, stage_.end_row()));
        } else {
            stage_.products.push_back(
                {mapping.matrix, std::move(inputs), stage_.end_row(), Vector(mapping.matrix->columns())});
        }
        stage_.constants.values.resize(stage_.constants.values.size() + mapping.rows());
    }

    /// Returns the stage, and starts the next.
    Stage finish() {
        stage_.linear_terms = stage_.links.size();
        for (auto& [index, uses] : uses_) {
            Batch batch{patterns_[index].get(),
                        count(uses.rows),
                        stage_.links.size(),
                        std::move(uses.coefficients),
                        {}};
            for (const std::vector<int>& input : uses.inputs) {
                stage_.links.rows.insert(stage_.links.rows.end(), uses.rows.begin(), uses.rows.end());
                stage_.links.columns.insert(stage_.links.columns.end(), input.begin(), input.end());
            }
            for (const Numbers& slot : uses.slots) batch.slots.append(slot);
            stage_.batches.push_back(std::move(batch));
            uses = {};
        }
        uses_.clear();
        for (const auto& call : stage_.calls) call->append_links(stage_.links);
        stage_.partials.values.resize(stage_.links.size());
        Stage next;
        next.first_row = stage_.end_row();
        return std::exchange(stage_, std::move(next));
    }

private:
    struct Uses {
        std::vector<int> rows;
        Numbers coefficients;
        std::vector<std::vector<int>> inputs;
        std::vector<Numbers> slots;
    };

    void expand(const Graph::Node& node, Scalar factor) {
        const Scalar a = graph_.first(node);
        const Scalar b = graph_.second(node);
        if (node.op == Op::add || node.op == Op::subtract) {
            pending_.emplace_back(b, node.op == Op::add ? factor : graph_.apply(Op::negate, factor));
            pending_.emplace_back(a, factor);
        } else {
            pending_.emplace_back(a, graph_.apply(node.op, factor, b));
        }
    }

    void add_nonlinear_term(int id, Scalar factor) {
        reader_.read(id);
        std::shared_ptr<const ImportedFunction> imported;
        if (graph_[id].op == Op::call) {
            const auto number = static_cast<char32_t>(graph_.second(graph_[id]).value);
            imported = graph_.functions[number];
            reader_.key += number;
        }
        const auto [entry, is_new] = pattern_indices_.try_emplace(reader_.key, count(patterns_));
        if (is_new) patterns_.push_back(std::make_unique<Pattern>(reader_.steps, imported));
        Uses& uses = uses_[entry->second];
        uses.inputs.resize(reader_.inputs.size());
        uses.slots.resize(reader_.slots.size());
        uses.rows.push_back(stage_.end_row());
        uses.coefficients.push(factor);
        for (Index k = 0; k < count(uses.inputs); ++k) uses.inputs[k].push_back(reader_.inputs[k]);
        for (Index k = 0; k < count(uses.slots); ++k) uses.slots[k].push(reader_.slots[k]);
    }

    Graph& graph_;
    const Staging& staging_;
    std::vector<std::unique_ptr<Pattern>>& patterns_;
    std::unordered_map<std::u32string, Index> pattern_indices_;
    TermReader reader_;
    Stage stage_;
    std::map<Index, Uses> uses_;
    /// Terms of the row that are still to be split, with their factors.
    std::vector<std::pair<Scalar, Scalar>> pending_;
    Index terms_read_ = 0;
};

}  // namespace

std::vector<Stage> build_stages(Graph& graph, Index variable_count, Scalar objective,
                                const std::vector<Scalar>& constraints,
                                std::vector<std::unique_ptr<Pattern>>& patterns) {
    const Staging staging(graph, variable_count, objective, constraints);
    StageBuilder builder(graph, staging, patterns, variable_count);
    std::vector<Stage> stages;
    for (const Staging::Members& members : staging.stages) {
        for (const int id : members.nodes) builder.add_row(active_node(id), true);
        for (const int index : members.mappings) builder.add_mapping(graph.mappings()[index]);
        stages.push_back(builder.finish());
    }
    builder.add_row(objective, false);
    stages.push_back(builder.finish());
    for (const Scalar row : constraints) builder.add_row(row, false);
    stages.push_back(builder.finish());
    return stages;
}

}  // namespace proxlag::model
