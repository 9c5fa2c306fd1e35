#include "linalg/ordering.hpp"

#include <memory>
#include <numeric>

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>

#include "linalg/metis.hpp"
#include "support/budget.hpp"
#include "support/limit_poll.hpp"

namespace proxlag {
namespace {

/// The ordering copies the values but never uses them, so they take one byte each.
using AdjacencyMatrix = Eigen::SparseMatrix<unsigned char>;

/// Both triangles and a full diagonal. Ties in the ordering depend on the order within a column.
AdjacencyMatrix adjacency(const Sparsity& pattern, int size) {
    AdjacencyMatrix graph(size, size);
    int* const starts = graph.outerIndexPtr();
    std::fill_n(starts + 1, size, 1);
    const auto for_each_edge = [&](const auto& visit) {
        for (Index k = 0; k < pattern.size(); ++k) {
            check_limits_at(k);
            if (pattern.rows[k] == pattern.columns[k]) continue;
            visit(pattern.rows[k], pattern.columns[k]);
            visit(pattern.columns[k], pattern.rows[k]);
        }
    };
    for_each_edge([&](int, int column) { ++starts[column + 1]; });
    std::partial_sum(starts, starts + size + 1, starts);
    graph.resizeNonZeros(starts[size]);
    std::fill_n(graph.valuePtr(), starts[size], 1);
    std::vector<int> next(starts, starts + size);
    for (int j = 0; j < size; ++j) graph.innerIndexPtr()[next[j]++] = j;
    for_each_edge([&](int row, int column) { graph.innerIndexPtr()[next[column]++] = row; });
    return graph;
}

std::vector<int> by_minimum_degree(const AdjacencyMatrix& graph) {
    Eigen::AMDOrdering<int>::PermutationType permutation;
    // A view of both triangles is copied as it stands, where a plain matrix is added to its transpose.
    Eigen::AMDOrdering<int>()(graph.selfadjointView<Eigen::Lower | Eigen::Upper>(), permutation);
    return {permutation.indices().begin(), permutation.indices().end()};
}

std::vector<int> by_dissection(const AdjacencyMatrix& graph) {
    std::vector<int> starts{0};
    std::vector<int> neighbours;
    neighbours.reserve(graph.nonZeros());
    for (int j = 0; j < graph.cols(); ++j) {
        for (AdjacencyMatrix::InnerIterator entry(graph, j); entry; ++entry) {
            if (entry.index() != j) neighbours.push_back(entry.index());
        }
        starts.push_back(static_cast<int>(neighbours.size()));
    }
    return order_by_metis(starts, neighbours);
}

/// Minimum degree takes less than a tenth of a second for so many.
constexpr Index quickly_ordered_entries = 50'000;

std::vector<int> find_order(std::vector<int> (*method)(const AdjacencyMatrix&), const Sparsity& pattern,
                            Index size, bool is_slow) {
    if (!is_slow) return method(adjacency(pattern, static_cast<int>(size)));
    const auto graph = std::make_shared<AdjacencyMatrix>();
    adjacency(pattern, static_cast<int>(size)).swap(*graph);
    const auto order = std::make_shared<std::vector<int>>();
    run_interruptibly([method, graph, order] { *order = method(*graph); });
    return std::move(*order);
}

}  // namespace

std::vector<int> fill_reducing_order(const Sparsity& pattern, Index size) {
    std::vector<int> order(size);
    std::iota(order.begin(), order.end(), 0);
    // No order does much better on a narrow band, or on a matrix that is all but full.
    constexpr int narrow_band = 3;
    int band = 0;
    for (Index k = 0; k < pattern.size(); ++k)
        band = std::max(band, std::abs(pattern.rows[k] - pattern.columns[k]));
    if (band <= narrow_band || pattern.size() >= size * (size + 1) / 2 * 9 / 10) return order;
    return find_order(by_minimum_degree, pattern, size, pattern.size() > quickly_ordered_entries);
}

std::vector<int> dissection_order(const Sparsity& pattern, Index size) {
    return find_order(by_dissection, pattern, size, true);
}

}  // namespace proxlag
