// How the barrier method starts, and starts again from a point at which it is jammed. The cautious start
// follows Waechter and Biegler, Math. Program. 106 (2006), section 3.6.

#include "steppers/barrier/barrier_method.hpp"
#include "support/numeric.hpp"

namespace proxlag {
namespace {

struct StartParameters {
    /// Too large a mu costs a few steps, and too small a one jams them against the bounds.
    static constexpr double least_first_mu = 1;
    /// A widened start is at least this far inside each bound, but within this fraction of a range.
    static constexpr double least_margin = 0.1, range_fraction = 0.4;
    /// It is also this fraction of the typical range inside, since that tells the size of the solution.
    static constexpr double typical_fraction = 0.1;
    /// A wider range stands for no bound.
    static constexpr double widest_meant_range = 1e8;
    /// The weight of its distance from the given one. Curved rows are linear only nearby.
    static constexpr double linear_proximity = 1, curved_proximity = 100;
    /// A cautious start has this mu, these multipliers of the bounds, and no larger ones of the rows.
    static constexpr double cautious_mu = 0.1, bound_multiplier = 1, largest_row_multiplier = 1e3;
    /// Its penalty leaves the rows all but exact, if the factor can bear that.
    static constexpr double cautious_penalty = 1e12;

    static constexpr Index most_recentrings = 4;
    /// A jam with a smaller violation is due to mu alone, which then rises by this factor. It stays this far
    /// below the dual residual.
    static constexpr double small_violation = 1e-4, mu_growth = 100;
    /// Otherwise sigma times the violation becomes the first of these, and grows by the second each time.
    static constexpr double elastic_multiplier = 1e3, elastic_growth = 10, largest_elastic_penalty = 1e10;
    /// mu is then at least this fraction of the penalty term.
    static constexpr double elastic_mu = 1e-3;
};

}  // namespace

bool BarrierMethod::start(ConstVectorRef x, const Scaling& scaling, const Attempt& attempt) {
    BarrierSubproblem& subproblem = iterate_.subproblem;
    subproblem.is_cautious = attempt.start == BarrierStart::cautious;
    if (!subproblem.start(x, scaling, iterate_.point)) return false;
    subproblem.mu = subproblem.is_cautious ? StartParameters::cautious_mu : StartParameters::least_first_mu;
    subproblem.penalty = attempt.penalty;
    iterate_.multipliers.rows.setZero(subproblem.rows());
    system_.start();
    if (attempt.start == BarrierStart::widened && subproblem.bound_count > 0 && !widen_start()) return false;
    iterate_.centre_multipliers();
    if (subproblem.is_cautious && subproblem.cone_rows == 0 && !estimate_multipliers()) return false;
    sequence_.start();
    line_search_.filter.start(iterate_.point.infeasibility(), attempt.most_steps);
    step_length_ = short_length_ = 0;
    short_steps_ = recentrings_ = 0;
    return linearise();
}

// Mehrotra's start: the nearest point that meets the rows, moved as far inside the bounds as it was outside.
bool BarrierMethod::widen_start() {
    BarrierSubproblem& subproblem = iterate_.subproblem;
    BarrierPoint& point = iterate_.point;
    // Multipliers in proportion to the distances give every bound the same curvature.
    const double proximity =
        subproblem.has_linear_rows() ? StartParameters::linear_proximity : StartParameters::curved_proximity;
    iterate_.multipliers.lower =
        (subproblem.lower.array() > -infinity).select(proximity * (point.v - subproblem.lower), 0);
    iterate_.multipliers.upper =
        (subproblem.upper.array() < infinity).select(proximity * (subproblem.upper - point.v), 0);
    subproblem.for_each_cone([&](const Cone& /*cone*/, Index first, Index size) {
        iterate_.multipliers.lower.segment(first, size) = proximity * point.v.segment(first, size);
    });
    iterate_.match_cone_rows();
    if (!system_.linearise() || !system_.factor()) return false;
    const bool is_solved = system_.solve_without_barrier(step_, PrimalDualSystem::Accuracy::refined);
    iterate_.multipliers.rows.setZero();
    if (!is_solved) return true;

    BarrierPoint& trial = line_search_.trial;
    trial.v = point.v + step_.v;
    trial.r = point.r;
    double excess = (subproblem.lower - trial.v).cwiseMax(trial.v - subproblem.upper).maxCoeff();
    subproblem.for_each_cone([&](const Cone& cone, Index first, Index size) {
        excess = std::max(excess, -cone.margin(trial.v.segment(first, size)));
    });
    const double margin = std::max(
        {StartParameters::least_margin, excess, StartParameters::typical_fraction * typical_range()});
    const auto margins =
        (StartParameters::range_fraction * (subproblem.upper - subproblem.lower)).cwiseMin(margin);
    trial.v = trial.v.cwiseMax(subproblem.lower + margins).cwiseMin(subproblem.upper - margins);
    subproblem.enter_cones(margin, trial.v);
    const bool is_inside =
        (trial.v.array() > subproblem.lower.array() && trial.v.array() < subproblem.upper.array()).all();
    if (!is_inside || !subproblem.evaluate(trial)) return true;
    std::swap(point, trial);
    if (!system_.linearise()) return false;
    subproblem.mu = std::max(subproblem.mu, margin * max_norm(system_.lagrangian_gradient()));
    return true;
}

// Only a quadratic program is known to be harmless far from its start.
double BarrierMethod::typical_range() const {
    const BarrierSubproblem& subproblem = iterate_.subproblem;
    const auto ranges = (subproblem.upper - subproblem.lower).array();
    const auto is_meant = ranges < StartParameters::widest_meant_range;
    if (!subproblem.is_convex_quadratic() || !is_meant.any()) return 0;
    return std::exp(is_meant.select(ranges.log(), 0).sum() / static_cast<double>(is_meant.count()));
}

// Without them the first Hessians would lack the curvature of the rows.
bool BarrierMethod::estimate_multipliers() {
    BarrierSubproblem& subproblem = iterate_.subproblem;
    if (system_.has_spare_digits())
        subproblem.penalty = std::max(subproblem.penalty, StartParameters::cautious_penalty);
    for (Vector* bounds : {&iterate_.multipliers.lower, &iterate_.multipliers.upper})
        *bounds = StartParameters::bound_multiplier * bounds->cwiseSign();
    if (!system_.linearise()) return false;
    Vector& rows = iterate_.multipliers.rows;
    if (!system_.least_squares_multipliers(rows) || max_norm(rows) > StartParameters::largest_row_multiplier)
        rows.setZero();
    subproblem.estimates = rows;
    return true;
}

// Steps that must meet the linearised rows can be driven into the bounds for ever: Waechter and Biegler,
// Math. Program. 88 (2000). Under a small sigma r takes up the violation, and a larger mu leads back to the
// interior.
bool BarrierMethod::recentre() {
    using Start = StartParameters;
    BarrierSubproblem& subproblem = iterate_.subproblem;
    BarrierPoint& point = iterate_.point;
    if (!subproblem.is_cautious || recentrings_ == Start::most_recentrings) return false;
    const double violation = max_norm(point.gaps);
    const double largest_mu = iterate_.residuals.dual / Start::mu_growth;
    if (violation < Start::small_violation && largest_mu < subproblem.mu) return false;
    const double multiplier = Start::elastic_multiplier * std::pow(Start::elastic_growth, recentrings_++);
    sequence_.hold();
    if (violation < Start::small_violation) {
        subproblem.mu = std::min(Start::mu_growth * subproblem.mu, largest_mu);
        line_search_.filter.clear();
        return true;
    }
    subproblem.penalty = std::min(multiplier / violation, Start::largest_elastic_penalty);
    subproblem.mu = std::max(subproblem.mu, Start::elastic_mu * subproblem.penalty * square(violation));
    subproblem.estimates.setZero();
    point.r = point.gaps;
    iterate_.multipliers.rows.setZero();
    iterate_.centre_multipliers();
    line_search_.filter.start(0, 0);
    system_.forget_regularisation();
    step_length_ = 0;
    return linearise();
}

}  // namespace proxlag
