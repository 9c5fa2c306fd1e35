#include "model/pattern.hpp"

#include <algorithm>

#include "model/differentiator.hpp"

namespace proxlag::model {

Pattern::Pattern(std::vector<Step> steps) : steps_(std::move(steps)) {
    for (const Step& step : steps_) {
        input_count_ += step.op == Op::variable ? 1 : 0;
        slot_count_ += step.op == Op::parameter ? 1 : 0;
    }
    Graph graph(true);
    const Scalar result = rebuild(graph);
    value = Kernel(graph, {result});
    Differentiator differentiator(graph);
    std::vector<Scalar> partials(input_count_);
    for (int k = 0; k < input_count_; ++k) partials[k] = differentiator.derivative(result, k);
    gradient = Kernel(graph, partials);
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

Pattern::Hessian& Pattern::hessian() {
    if (hessian_) return *hessian_;
    Graph graph(true);
    const Scalar result = rebuild(graph);
    Differentiator differentiator(graph);
    Hessian& hessian = hessian_.emplace();
    std::vector<Scalar> entries;
    for (int k = 0; k < input_count_; ++k) {
        const Scalar partial = differentiator.derivative(result, k);
        for (int l = 0; l <= k; ++l) {
            const Scalar entry = differentiator.derivative(partial, l);
            if (entry.is(0)) continue;
            hessian.pairs.emplace_back(k, l);
            entries.push_back(entry);
        }
    }
    hessian.kernel = Kernel(graph, entries);
    return hessian;
}

}  // namespace proxlag::model
