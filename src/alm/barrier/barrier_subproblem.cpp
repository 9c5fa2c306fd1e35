#include "alm/barrier/barrier_subproblem.hpp"

#include "core/numeric.hpp"

namespace proxlag {

struct BarrierSubproblem::Parameters {
    /// A row is scaled down only to this slope. A smaller one would weaken its penalty by the square.
    static constexpr double largest_row_slope = 100;
    /// The least distance of the start from a bound, relative to the bound's size or the range.
    static constexpr double margin = 0.01;
    /// A narrower relative range has no room for a barrier.
    static constexpr double narrowest_range = 1e-12;
    static constexpr double damping = 1e-5;
    /// A product of distances is turned into a logarithm before it leaves this range.
    static constexpr double largest_product = 1e100;
};

double BarrierSubproblem::bound(Index j, double least, double most, double wanted) {
    const bool has_least = least > -infinity;
    const bool has_most = most < infinity;
    const bool is_fixed = has_least && most - least <= Parameters::narrowest_range * std::abs(least);
    is_free[j] = is_fixed ? 0 : 1;
    lower[j] = is_fixed ? -infinity : least;
    upper[j] = is_fixed ? infinity : most;
    damping[j] = has_least == has_most ? 0 : has_least ? Parameters::damping : -Parameters::damping;
    if (is_fixed) return least;
    bound_count += (has_least ? 1 : 0) + (has_most ? 1 : 0);
    const auto margin = [&](double end) {
        return std::isinf(end) ? 0
                               : Parameters::margin * std::min(std::max(1.0, std::abs(end)), most - least);
    };
    return clip(wanted, least + margin(least), most - margin(most));
}

bool BarrierSubproblem::start(ConstVectorRef x, const Scaling& scaling, BarrierPoint& point) {
    const Problem& problem = lagrangian_.problem();
    const Index n = x.size();
    const Index m = problem.constraint_count();
    for (Vector* vector : {&lower, &upper, &damping, &point.v}) vector->resize(n + m);
    is_free.resize(n + m);
    bound_count = 0;
    weight = scaling.objective;
    row_scales = (Parameters::largest_row_slope * scaling.rows).cwiseMin(1).cwiseMax(scaling.rows);
    estimates.setZero(m);
    point.r.setZero(m);

    const NonsmoothSum& g = lagrangian_.nonsmooth();
    for (Index j = 0; j < n; ++j) point.v[j] = bound(j, g.lower()[j], g.upper()[j], x[j]);
    if (!std::isfinite(lagrangian_.value(point.v.head(n)))) return false;
    for (Index i = 0; i < m; ++i) {
        const double scale = row_scales[i];
        const double least = scale * problem.constraint_lower[i];
        const double most = scale * problem.constraint_upper[i];
        const bool is_unbounded = least == -infinity && most == infinity;
        if (is_unbounded) row_scales[i] = 0;
        point.v[n + i] = is_unbounded
                             ? bound(n + i, 0, 0, 0)
                             : bound(n + i, least, most, scale * lagrangian_.evaluator.constraints()[i]);
    }
    return evaluate(point);
}

bool BarrierSubproblem::evaluate(BarrierPoint& point) const {
    if (!std::isfinite(lagrangian_.value(point.v.head(variables())))) return false;
    point.objective = weight * lagrangian_.evaluator.objective();
    point.gaps = row_scales.cwiseProduct(lagrangian_.evaluator.constraints()) - point.v.tail(rows());
    return true;
}

double BarrierSubproblem::merit(const BarrierPoint& point, ConstVectorRef r) const {
    // One logarithm serves many distances.
    double logarithms = 0;
    double product = 1;
    for (Index j = 0; j < point.v.size(); ++j) {
        if (lower[j] > -infinity) product *= point.v[j] - lower[j];
        if (upper[j] < infinity) product *= upper[j] - point.v[j];
        if (product < Parameters::largest_product && product > 1 / Parameters::largest_product) continue;
        logarithms += std::log(std::exchange(product, 1));
    }
    return point.objective + r.dot(estimates + penalty / 2 * r) +
           mu * (damping.dot(point.v) - logarithms - std::log(product));
}

}  // namespace proxlag
