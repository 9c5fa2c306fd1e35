#include "steppers/barrier/barrier_subproblem.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct BarrierSubproblem::Parameters {
    /// A row is scaled down only to this slope. A smaller one would weaken its penalty by the square.
    static constexpr double largest_row_slope = 100;
    /// The least distance of the start from a bound, relative to the bound's size or the range.
    static constexpr double margin = 0.01, cautious_margin = 0.1;
    /// Nearer its apex, a cone would hold the first steps back.
    static constexpr double cone_margin = 1;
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
    const double fraction = is_cautious && j < variables() ? Parameters::cautious_margin : Parameters::margin;
    const auto margin = [&](double end) {
        return std::isinf(end) ? 0 : fraction * std::min(std::max(1.0, std::abs(end)), most - least);
    };
    return clip(wanted, least + margin(least), most - margin(most));
}

bool BarrierSubproblem::start(ConstVectorRef x, const Scaling& scaling, BarrierPoint& point) {
    const Index n = variables();
    const Index m = rows();
    for (Vector* vector : {&lower, &upper, &damping, &point.v}) vector->resize(n + m);
    is_free.resize(n + m);
    bound_count = 0;
    weight = scaling.objective;
    row_scales.setOnes(m);
    row_scales.head(own_rows()) =
        (Parameters::largest_row_slope * scaling.rows).cwiseMin(1).cwiseMax(scaling.rows);
    estimates.setZero(m);
    point.r.setZero(m);

    for (Index j = 0; j < n; ++j)
        point.v[j] = bound(j, lifting.lower[j], lifting.upper[j], j < x.size() ? x[j] : 0);
    if (!evaluate_functions(point)) return false;
    for (Index i = 0; i < m; ++i) {
        const double least = row_scales[i] * lifting.row_lower[i];
        const double most = row_scales[i] * lifting.row_upper[i];
        point.v[n + i] = bound(n + i, least, most, point.gaps[i]);
    }
    cone_rows = 0;
    for_each_cone([&](const Cone& cone, Index first, Index size) {
        std::fill_n(is_free.begin() + first, size, 0);
        cone_rows += size;
        bound_count += cone.degree();
    });
    for (Index i = 0; i < m; ++i) {
        if (is_free[n + i] == 0 || lower[n + i] > -infinity || upper[n + i] < infinity) continue;
        row_scales[i] = 0;
        point.v[n + i] = bound(n + i, 0, 0, 0);
    }
    enter_cones(Parameters::cone_margin, point.v);
    return evaluate(point);
}

void BarrierSubproblem::enter_cones(double margin, VectorRef v) const {
    for_each_cone([&](const Cone& cone, Index first, Index size) {
        cone.enter(margin, Parameters::margin, v.segment(first, size));
    });
}

bool BarrierSubproblem::evaluate_functions(BarrierPoint& point) const {
    if (!std::isfinite(lagrangian_.value(point.v.head(own_variables())))) return false;
    point.objective = weight * (lagrangian_.evaluator.objective() + lifting.value(point.v));
    point.gaps.resize(rows());
    point.gaps.head(own_rows()) =
        row_scales.head(own_rows()).cwiseProduct(lagrangian_.evaluator.constraints());
    lifting.evaluate_rows(point.v, point.gaps);
    return true;
}

bool BarrierSubproblem::evaluate(BarrierPoint& point) const {
    bool is_inside = true;
    for_each_cone([&](const Cone& cone, Index first, Index size) {
        is_inside = is_inside && cone.margin(point.v.segment(first, size)) > 0;
    });
    if (!is_inside || !evaluate_functions(point)) return false;
    point.gaps -= point.v.tail(rows());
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
    for_each_cone([&](const Cone& cone, Index first, Index size) {
        logarithms += cone.logarithm(point.v.segment(first, size));
    });
    return point.objective + r.dot(estimates + penalty / 2 * r) +
           mu * (damping.dot(point.v) - logarithms - std::log(product));
}

}  // namespace proxlag
