#include "model/pattern.hpp"

#include <algorithm>

#include "model/differentiator.hpp"

namespace proxlag::model {

namespace {

std::optional<Scalar> residual_of_loss(const Graph& graph, Scalar loss) {
    while (loss.is_active() && !is_leaf(graph[loss.id].op)) {
        const Graph::Node& node = graph[loss.id];
        if (node.op == Op::square) return graph.first(node);
        // Huber's function is c (e - c / 2), with c = min(max(e, lower), upper).
        for (const auto& [clipped, rest] : {std::pair(node.a, node.b), std::pair(node.b, node.a)}) {
            if (node.op != Op::multiply || node.b_kind != Kind::active || graph[clipped].op != Op::minimum ||
                graph[rest].op != Op::subtract)
                continue;
            const Graph::Node& raised = graph[graph[clipped].a];
            if (raised.op == Op::maximum && raised.a == graph[rest].a) return graph.first(raised);
        }
        const auto is_slot = [&](Scalar operand) {
            return !operand.is_active() || graph[operand.id].op == Op::parameter;
        };
        if (!is_slot(graph.first(node)) && !is_slot(graph.second(node))) break;
        loss = is_slot(graph.first(node)) ? graph.second(node) : graph.first(node);
    }
    return std::nullopt;
}

}  // namespace

Pattern::Pattern(std::vector<Step> steps, std::shared_ptr<const ImportedFunction> imported)
    : steps_(std::move(steps)) {
    for (const Step& step : steps_) {
        input_count_ += step.op == Op::variable ? 1 : 0;
        slot_count_ += step.op == Op::parameter ? 1 : 0;
    }
    if (imported) {
        imported_.emplace(std::move(imported), inputs_of_arguments());
        return;
    }
    Graph graph(true);
    const Scalar result = rebuild(graph);
    value_ = Kernel(graph, {result});
    is_loss_ = residual_of_loss(graph, result).has_value();
    Differentiator differentiator(graph);
    std::vector<Scalar> partials(input_count_);
    for (int k = 0; k < input_count_; ++k) partials[k] = differentiator.derivative(result, k);
    gradient_ = Kernel(graph, partials);
}

std::vector<int> Pattern::inputs_of_arguments() const {
    std::vector<int> inputs;
    Step list = steps_[steps_.back().a];
    for (; list.op == Op::argument; list = steps_[list.a]) inputs.push_back(steps_[list.b].a);
    inputs.push_back(list.a);
    return {inputs.rbegin(), inputs.rend()};
}

Scalar Pattern::rebuild(Graph& graph) const {
    std::vector<Scalar> results;
    results.reserve(steps_.size());
    for (const auto& [op, a, b] : steps_) {
        results.push_back(is_leaf(op) ? graph.leaf(op, a)
                                      : graph.apply(op, results[a], is_binary(op) ? results[b] : 0));
    }
    return results.back();
}

int Pattern::degree() const {
    std::vector<int> degrees;
    degrees.reserve(steps_.size());
    for (const auto& [op, a, b] : steps_) {
        const int first = is_leaf(op) ? 0 : degrees[a];
        const int second = is_binary(op) ? degrees[b] : first;
        const bool is_sum =
            op == Op::add || op == Op::subtract || op == Op::negate || (op == Op::divide && second == 0);
        const int degree = op == Op::variable                       ? 1
                           : op == Op::multiply || op == Op::square ? first + second
                           : is_sum                                 ? std::max(first, second)
                                                                    : 3 * (first + second);
        degrees.push_back(std::min(degree, 3));
    }
    return degrees.back();
}

const std::vector<std::pair<int, int>>& Pattern::hessian_pairs() {
    if (hessian_pairs_) return *hessian_pairs_;
    std::vector<std::pair<int, int>>& pairs = hessian_pairs_.emplace();
    if (imported_) {
        for (int k = 0; k < input_count_; ++k) {
            for (int l = 0; l <= k; ++l) pairs.emplace_back(k, l);
        }
        return pairs;
    }
    Graph graph(true);
    const Scalar result = rebuild(graph);
    Differentiator differentiator(graph);
    std::vector<Scalar> entries;
    for (int k = 0; k < input_count_; ++k) {
        const Scalar partial = differentiator.derivative(result, k);
        for (int l = 0; l <= k; ++l) {
            const Scalar entry = differentiator.derivative(partial, l);
            if (entry.is(0)) continue;
            pairs.emplace_back(k, l);
            entries.push_back(entry);
        }
    }
    hessian_ = Kernel(graph, entries);
    return pairs;
}

void Pattern::gauss_newton_hessians(const Kernel::Lanes& lanes) {
    if (!is_loss_) return hessians(lanes);
    if (!gauss_newton_) {
        Graph graph(true);
        const Scalar loss = rebuild(graph);
        const Scalar residual = residual_of_loss(graph, loss).value_or(loss);
        Differentiator by_residual(graph);
        by_residual.take_as_variable(residual, input_count_);
        const Scalar curvature = graph.apply(
            Op::maximum, by_residual.derivative(by_residual.derivative(loss, input_count_), input_count_), 0);
        Differentiator differentiator(graph);
        std::vector<Scalar> entries;
        for (const auto& [k, l] : hessian_pairs()) {
            const Scalar half = graph.multiply(curvature, differentiator.derivative(residual, k));
            entries.push_back(graph.multiply(half, differentiator.derivative(residual, l)));
        }
        gauss_newton_ = Kernel(graph, entries);
    }
    gauss_newton_->run(lanes);
}

}  // namespace proxlag::model
