#include "model/graph.hpp"

#include <bit>

#include "support/limit_poll.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace proxlag::model {
namespace {

/// Keeps apart the families of things that share one table.
enum Family : std::uint64_t {
    active_node_family = 0,
    passive_node_family = 1U << 24U,
    constant_family = 2U << 24U,
    passive_constant_family = 3U << 24U
};

std::uint64_t pair_of(int a, int b) {
    return static_cast<std::uint64_t>(a) << 32U | static_cast<std::uint32_t>(b);
}

}  // namespace

void check_operation_count(Index operations) {
    if (operations > limits::operations)
        reject("the model has more than the limit of ", limits::operations, " operations");
}

double compute(Op op, double a, double b) {
    double result = a;
    with_operation(op, [&](auto operation) { result = operation(a, b); });
    return result;
}

int PassiveValues::add(Op op, int a, int b, double value) {
    check_operation_count(4 * std::ssize(nodes_) + 1);
    nodes_.push_back({op, false, a, b, value});
    return static_cast<int>(nodes_.size()) - 1;
}

void PassiveValues::freeze(int id) {
    if (nodes_[id].frozen) return;
    for (std::vector<int> pending{id}; !pending.empty();) {
        Node& node = nodes_[pending.back()];
        pending.pop_back();
        if (!std::exchange(node.frozen, true) && !is_leaf(node.op))
            pending.insert(pending.end(), {node.a, node.b});
    }
}

void PassiveValues::update() {
    for (Node& node : nodes_) {
        if (!is_leaf(node.op)) node.value = compute(node.op, nodes_[node.a].value, nodes_[node.b].value);
    }
}

void PassiveValues::set_parameters(ConstVectorRef entries) {
    for (Index k = 0; Node & node : nodes_) {
        if (node.op == Op::parameter && k < entries.size()) node.value = entries[k++];
    }
    update();
}

template <class Create>
int Graph::shared(Key key, Create&& create) {
    const auto found = known_.find(key);
    return found != known_.end() ? found->second : known_.emplace(key, create()).first->second;
}

Scalar Graph::push(Node node) {
    const auto create = [&] {
        check_operation_count(std::ssize(nodes_) + 1);
        check_limits_at(size());
        nodes_.push_back(node);
        return size() - 1;
    };
    if (!shares_nodes_) return active_node(create());
    const std::uint64_t head = static_cast<std::uint64_t>(node.op) << 8U |
                               static_cast<std::uint64_t>(node.a_kind) << 4U |
                               static_cast<std::uint64_t>(node.b_kind);
    return active_node(shared({active_node_family | head, pair_of(node.a, node.b)}, create));
}

int Graph::reference(Scalar scalar) {
    if (scalar.kind != Kind::constant) return scalar.id;
    const auto create = [&] {
        constants_.push_back(scalar.value);
        return static_cast<int>(constants_.size()) - 1;
    };
    return shares_nodes_ ? shared({constant_family, std::bit_cast<std::uint64_t>(scalar.value)}, create)
                         : create();
}

Scalar Graph::passive_operation(Op op, Scalar a, Scalar b) {
    const auto id_of = [&](Scalar operand) {
        if (operand.kind == Kind::passive) return operand.id;
        return shared({passive_constant_family, std::bit_cast<std::uint64_t>(operand.value)},
                      [&] { return passive.add(Op::constant, 0, 0, operand.value); });
    };
    const int first = id_of(a);
    const int second = id_of(b);
    const double value = compute(op, a.value, b.value);
    const Key key{passive_node_family | static_cast<std::uint64_t>(op), pair_of(first, second)};
    return {Kind::passive, shared(key, [&] { return passive.add(op, first, second, value); }), value};
}

Scalar Graph::apply(Op op, Scalar a, Scalar b) {
    if (a.kind == Kind::constant && b.kind == Kind::constant) return compute(op, a.value, b.value);
    // With a constant second, fewer forms need rules and more expressions share a pattern.
    if ((op == Op::add || op == Op::multiply) && a.kind < b.kind) std::swap(a, b);
    if (simplify(op, a, b)) return a;
    if (!a.is_active() && !b.is_active()) return passive_operation(op, a, b);
    if (shares_nodes_ && (op == Op::add || op == Op::multiply) && b.is_active() && a.id < b.id)
        std::swap(a, b);
    return push({op, a.kind, b.kind, reference(a), is_binary(op) ? reference(b) : 0});
}

bool Graph::simplify(Op op, Scalar& a, Scalar b) {
    const auto becomes = [&a](Scalar result) {
        a = result;
        return true;
    };
    const auto is_result_of = [this](Scalar scalar, Op inner) {
        return scalar.is_active() && nodes_[scalar.id].op == inner;
    };
    switch (op) {
        case Op::add: return b.is(0);
        case Op::subtract: return b.is(0) || (a.is(0) && becomes(apply(Op::negate, b)));
        case Op::multiply:
            if (b.is(0)) return becomes(0);
            if (b.is(-1)) return becomes(apply(Op::negate, a));
            return b.is(1) || (a.kind == b.kind && a.id == b.id && becomes(apply(Op::square, a)));
        case Op::divide: return a.is(0) || b.is(1);
        case Op::power: return b.kind == Kind::constant && simplify_power(a, b.value);
        case Op::where: return (b.is(0) || a.kind == Kind::constant) && becomes(a.is(0) ? 0 : b);
        case Op::negate: return is_result_of(a, Op::negate) && becomes(first(nodes_[a.id]));

        case Op::square: return is_result_of(a, Op::abs) && becomes(apply(Op::square, first(nodes_[a.id])));
        // log(1 + exp(t)) overflows as written.
        case Op::log1p: return is_result_of(a, Op::exp) && becomes(apply(Op::softplus, first(nodes_[a.id])));
        case Op::log:
            return is_result_of(a, Op::add) && second(nodes_[a.id]).is(1) &&
                   is_result_of(first(nodes_[a.id]), Op::exp) &&
                   becomes(apply(Op::log1p, first(nodes_[a.id])));
        default: return false;
    }
}

bool Graph::simplify_power(Scalar& base, double exponent) {
    constexpr double largest_multiplied_power = 8;
    if (exponent == 0.5) {
        base = apply(Op::sqrt, base);
    } else if (exponent != std::trunc(exponent) || std::abs(exponent) > largest_multiplied_power) {
        return false;
    } else if (exponent <= 0) {
        base = exponent == 0 ? 1 : divide(1, apply(Op::power, base, -exponent));
    } else if (exponent > 1) {
        const Scalar even = apply(Op::square, apply(Op::power, base, std::floor(exponent / 2)));
        base = std::fmod(exponent, 2) == 0 ? even : multiply(even, base);
    }
    return true;
}

bool Graph::is_sum_of_squares(Scalar scalar) const {
    const auto is_square = [this](Scalar term) {
        return term.is_active() ? nodes_[term.id].op == Op::square
                                : term.kind == Kind::constant && term.value >= 0;
    };
    while (scalar.is_active() && nodes_[scalar.id].op == Op::add && is_square(second(nodes_[scalar.id])))
        scalar = first(nodes_[scalar.id]);
    return is_square(scalar);
}

Scalar Graph::choose(Scalar condition, Scalar if_true, Scalar if_false) {
    const Scalar first_part = apply(Op::where, condition, if_true);
    return add(first_part, apply(Op::where, apply(Op::equal, condition, 0), if_false));
}

Scalar Graph::call(std::shared_ptr<const ImportedFunction> function, const std::vector<Scalar>& arguments) {
    Scalar list = arguments.front();
    for (std::size_t k = 1; k < arguments.size(); ++k) list = apply(Op::argument, list, arguments[k]);
    functions.push_back(std::move(function));
    return apply(Op::call, list, static_cast<double>(functions.size() - 1));
}

Scalar Graph::map(Mapping mapping) {
    mapping.is_active.clear();
    // It reads its inputs from nodes, so a value without one gets one.
    for (Scalar& input : mapping.inputs) {
        mapping.is_active.push_back(input.is_active());
        if (!input.is_active())
            input = push({Op::add, input.kind, Kind::constant, reference(input), reference(0)});
    }
    const int index = static_cast<int>(mappings_.size());
    mapping.first_node = size();
    for (int row = 0; row < mapping.rows(); ++row)
        push({Op::mapping_row, Kind::constant, Kind::constant, index, row});
    mappings_.push_back(std::move(mapping));
    return active_node(mappings_.back().first_node);
}

}  // namespace proxlag::model
