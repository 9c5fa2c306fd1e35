#include "model/recurrences.hpp"

#include "model/staging.hpp"
#include "support/limit_poll.hpp"

namespace proxlag::model {
namespace {

/// A shorter triangle costs less than its variables and rows would.
constexpr std::uint8_t least_recurrence_steps = 100;

/// Up to two.
std::vector<std::uint8_t> count_live_uses(const Graph& graph, Scalar objective,
                                          const std::vector<Scalar>& rows,
                                          const std::vector<Scalar>& others) {
    std::vector<std::uint8_t> uses(graph.size());
    const auto use = [&uses](Scalar scalar) {
        if (scalar.is_active()) uses[scalar.id] = uses[scalar.id] == 0 ? 1 : 2;
    };
    use(objective);
    std::ranges::for_each(rows, use);
    std::ranges::for_each(others, use);
    for (const Graph::Mapping& mapping : graph.mappings()) std::ranges::for_each(mapping.inputs, use);
    for (int id = graph.size() - 1; id >= 0; --id) {
        check_limits_at(id);
        if (uses[id] == 0 || is_leaf(graph[id].op)) continue;
        use(graph.first(graph[id]));
        use(graph.second(graph[id]));
    }
    return uses;
}

}  // namespace

std::vector<bool> find_recurrences(const Graph& graph, Scalar objective, const std::vector<Scalar>& rows,
                                   const std::vector<Scalar>& others) {
    const std::vector<std::uint8_t> uses = count_live_uses(graph, objective, rows, others);
    // The shared nodes on the longest linear path to each node.
    std::vector<std::uint8_t> steps(graph.size());
    std::vector<bool> is_step;
    for (int id = 0; id < graph.size(); ++id) {
        check_limits_at(id);
        const Graph::Node& node = graph[id];
        if (uses[id] == 0 || !is_linear(node)) continue;
        steps[id] =
            std::max<std::uint8_t>(node.a_kind == Kind::active ? steps[node.a] : 0,
                                   is_binary(node.op) && node.b_kind == Kind::active ? steps[node.b] : 0);
        if (uses[id] < 2) continue;
        if (steps[id] < least_recurrence_steps) {
            ++steps[id];
        } else {
            is_step.resize(graph.size());
            is_step[id] = true;
        }
    }
    return is_step;
}

}  // namespace proxlag::model
