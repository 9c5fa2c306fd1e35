#include "model/staging.hpp"

#include <algorithm>

#include "support/limit_poll.hpp"

namespace proxlag::model {
namespace {

// Sizes are counted in nodes, as if the expression were a tree.
constexpr int largest_shared_copy = 24;
/// Most of the price of sharing is having a chain rule at all. Once that is paid, smaller copies are wasteful
/// too.
constexpr int largest_copy_beside_shared = 8;
constexpr int largest_inner_sum = 40;
constexpr int largest_operand = 64;
constexpr int uncounted = 1000;

struct Mark {
    std::uint16_t size = 1;
    std::uint8_t uses = 0;
    bool is_cut = false;
};

template <class Visit>
void for_each_operand(const Graph::Node& node, Visit&& visit) {
    if (is_leaf(node.op)) return;
    if (node.a_kind == Kind::active) visit(node.a);
    if (is_binary(node.op) && node.b_kind == Kind::active) visit(node.b);
}

/// Counts uses up to two. A mapping is used as a whole. It and an imported function need their inputs as
/// values.
std::vector<Mark> count_uses(const Graph& graph, Scalar objective, const std::vector<Scalar>& constraints) {
    std::vector<Mark> marks(graph.size());
    const auto use = [&marks](int id) { marks[id].uses = marks[id].uses == 0 ? 1 : 2; };
    if (objective.is_active()) use(objective.id);
    for (const Scalar row : constraints) {
        if (row.is_active()) use(row.id);
    }
    for (int id = graph.size() - 1; id >= 0; --id) {
        check_limits_at(id);
        if (marks[id].uses == 0) continue;
        const Graph::Node& node = graph[id];
        for_each_operand(node, use);
        if (node.op == Op::call) marks[id].is_cut = true;
        if (node.op == Op::call || node.op == Op::argument) {
            for_each_operand(node, [&](int operand) {
                marks[operand].is_cut = !is_leaf(graph[operand].op) && graph[operand].op != Op::argument;
            });
        }
        if (node.op != Op::mapping_row) continue;
        if (node.b > 0) {
            use(id - node.b);
            continue;
        }
        for (const Scalar input : graph.mappings()[node.a].inputs) {
            use(input.id);
            marks[input.id].is_cut = !is_leaf(graph[input.id].op);
        }
    }
    return marks;
}

/// Stops at the first shared subexpression beyond `largest_copy` unless it `may_share`. Returns whether it
/// finished.
bool choose_cuts(const Graph& graph, std::vector<Mark>& marks, int largest_copy, bool may_share) {
    for (int id = 0; id < graph.size(); ++id) {
        check_limits_at(id);
        if (marks[id].uses == 0 || is_leaf(graph[id].op) || graph[id].op == Op::argument) continue;
        const bool linear = is_linear(graph[id]);
        int size = 1;
        for_each_operand(graph[id], [&](int operand) {
            Mark& mark = marks[operand];
            if (!linear && mark.size > (is_linear(graph[operand]) ? largest_inner_sum : largest_operand))
                mark.is_cut = true;
            size += mark.is_cut ? 1 : mark.size;
        });
        marks[id].size = static_cast<std::uint16_t>(std::min(size, uncounted));
        if (marks[id].uses < 2 || size <= largest_copy) continue;
        if (!may_share) return false;
        marks[id].is_cut = true;
    }
    return true;
}

}  // namespace

bool is_linear(const Graph::Node& node) {
    if (node.op == Op::multiply || node.op == Op::divide) return node.b_kind != Kind::active;
    return node.op == Op::add || node.op == Op::subtract || node.op == Op::negate;
}

Staging::Staging(const Graph& graph, Index variable_count, Scalar objective,
                 const std::vector<Scalar>& constraints)
    : place(graph.size()), end(static_cast<int>(variable_count)) {
    std::vector<Mark> marks = count_uses(graph, objective, constraints);
    if (!choose_cuts(graph, marks, largest_shared_copy, false)) {
        marks = count_uses(graph, objective, constraints);
        choose_cuts(graph, marks, largest_copy_beside_shared, true);
    }

    // For now `place` holds the first stage that can read each node.
    const auto members_at = [this](int stage) -> Members& {
        if (stage >= static_cast<int>(stages.size())) stages.resize(stage + 1);
        return stages[stage];
    };
    for (int id = 0; id < graph.size(); ++id) {
        check_limits_at(id);
        if (marks[id].uses == 0) continue;
        const Graph::Node& node = graph[id];
        int stage = 0;
        for_each_operand(node, [&](int operand) { stage = std::max(stage, place[operand]); });
        if (node.op == Op::mapping_row && node.b > 0) {
            stage = place[id - node.b];
        } else if (node.op == Op::mapping_row) {
            for (const Scalar input : graph.mappings()[node.a].inputs)
                stage = std::max(stage, place[input.id]);
            members_at(stage++).mappings.push_back(node.a);
        } else if (marks[id].is_cut) {
            members_at(stage++).nodes.push_back(id);
        }
        place[id] = stage;
    }

    for (int id = 0; id < graph.size(); ++id) place[id] = graph[id].op == Op::variable ? graph[id].a : -1;
    for (const Members& members : stages) {
        for (const int id : members.nodes) place[id] = end++;
        for (const int index : members.mappings) {
            const Graph::Mapping& mapping = graph.mappings()[index];
            for (int row = 0; row < mapping.rows(); ++row) place[mapping.first_node + row] = end++;
        }
    }
}

}  // namespace proxlag::model
