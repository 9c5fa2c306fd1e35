#include "steppers/barrier/barrier_method.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct BarrierMethod::Parameters {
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
    /// A corrector that leaves less of the predictor's length has done harm.
    static constexpr double useful_corrector = 0.5;
    /// Each has a larger regularisation.
    static constexpr int most_solves = 6;
    /// The step with mu = 0 takes a bound's distance and its multiplier to fractions that add up to 1.
    static constexpr double active_fraction = 0.5;
    /// That tells little where active bounds are nearly dependent, as along a state's. So a bound this near
    /// is active too, if its multiplier would be the larger error.
    static constexpr double negligible_distance = 1e-6;
};

BarrierMethod::BarrierMethod(AugmentedLagrangian& lagrangian)
    : iterate_(lagrangian), system_(iterate_), sequence_(iterate_), line_search_(iterate_, system_) {}

double BarrierMethod::prepare(const std::shared_ptr<KktSolver>& shared) {
    const Evaluator& evaluator = iterate_.subproblem.lagrangian().evaluator;
    iterate_.subproblem.lifting.read(evaluator.problem(), evaluator.units());
    return system_.choose_solver(shared);
}

bool BarrierMethod::start(ConstVectorRef x, const Scaling& scaling, const Attempt& attempt) {
    BarrierSubproblem& subproblem = iterate_.subproblem;
    if (!subproblem.start(x, scaling, iterate_.point)) return false;
    subproblem.mu = Parameters::least_first_mu;
    subproblem.penalty = attempt.penalty;
    iterate_.multipliers.rows.setZero(subproblem.rows());
    system_.start();
    if (attempt.widens_start && subproblem.bound_count > 0 && !widen_start()) return false;
    iterate_.centre_multipliers();
    sequence_.start();
    line_search_.filter.start(iterate_.point.infeasibility(), attempt.most_steps);
    step_length_ = 0;
    return linearise();
}

// Mehrotra's start: the nearest point that meets the rows, moved as far inside the bounds as it was outside.
bool BarrierMethod::widen_start() {
    BarrierSubproblem& subproblem = iterate_.subproblem;
    BarrierPoint& point = iterate_.point;
    // Multipliers in proportion to the distances give every bound the same curvature.
    const double proximity =
        subproblem.has_linear_rows() ? Parameters::linear_proximity : Parameters::curved_proximity;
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
    const double margin =
        std::max({Parameters::least_margin, excess, Parameters::typical_fraction * typical_range()});
    const auto margins =
        (Parameters::range_fraction * (subproblem.upper - subproblem.lower)).cwiseMin(margin);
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
    const auto is_meant = ranges < Parameters::widest_meant_range;
    if (!subproblem.is_convex_quadratic() || !is_meant.any()) return 0;
    return std::exp(is_meant.select(ranges.log(), 0).sum() / static_cast<double>(is_meant.count()));
}

bool BarrierMethod::linearise() {
    if (!system_.linearise()) return false;
    iterate_.measure(system_.lagrangian_gradient());
    return true;
}

bool BarrierMethod::factor() {
    if (sequence_.advance(step_length_)) line_search_.filter.clear();
    if (step_length_ > 0 &&
        sequence_.relieve_factorisation(system_.regularisation(), max_norm(step_.multipliers.rows))) {
        line_search_.filter.clear();
        system_.forget_regularisation();
    }
    has_predictor_ = false;
    return system_.factor();
}

bool BarrierMethod::step() {
    step_length_ = sequence_.is_adaptive() ? predictor_corrector_step() : 0;
    for (int solves = 0; step_length_ == 0; ++solves) {
        if (solves == Parameters::most_solves || (solves > 0 && !system_.regularise())) return false;
        if (system_.solve(iterate_.point.gaps, step_)) step_length_ = line_search_.search(step_, predictor_);
    }
    std::swap(iterate_.point, line_search_.trial);
    iterate_.move_multipliers(step_.multipliers, step_length_);
    return linearise();
}

bool BarrierMethod::prescribe(double mu) {
    sequence_.prescribe(mu, step_length_);
    if (step_length_ == 0) iterate_.centre_multipliers();
    line_search_.filter.clear();
    return iterate_.subproblem.evaluate(iterate_.point) && linearise();
}

double BarrierMethod::predictor_corrector_step() {
    if (!has_predictor_) system_.solve_without_barrier(predictor_, PrimalDualSystem::Accuracy::rough);
    sequence_.set_mu_by(predictor_);
    if (!system_.solve_corrector(predictor_, step_)) return 0;
    return line_search_.try_longest(step_, Parameters::useful_corrector * iterate_.longest_step(predictor_));
}

void BarrierMethod::predict_solution(double length, VectorRef x, VectorRef multipliers) {
    const BarrierSubproblem& subproblem = iterate_.subproblem;
    if (!std::exchange(has_predictor_, true))
        system_.solve_without_barrier(predictor_, PrimalDualSystem::Accuracy::refined);
    const Vector& v = iterate_.point.v;
    const auto is_held = [](double distance, double multiplier) {
        return distance < std::min(multiplier, Parameters::negligible_distance);
    };
    for (Index j = 0; j < x.size(); ++j) {
        const double bound = predictor_.v[j] < 0 ? subproblem.lower[j] : subproblem.upper[j];
        const bool is_active = predictor_.v[j] / (bound - v[j]) > Parameters::active_fraction;
        x[j] = is_active ? bound : v[j] + length * predictor_.v[j];
        if (is_held(x[j] - subproblem.lower[j], iterate_.multipliers.lower[j])) x[j] = subproblem.lower[j];
        if (is_held(subproblem.upper[j] - x[j], iterate_.multipliers.upper[j])) x[j] = subproblem.upper[j];
    }
    predicted_multipliers_ = (iterate_.multipliers.rows + length * predictor_.multipliers.rows)
                                 .cwiseProduct(subproblem.row_scales);
    multipliers = predicted_multipliers_.head(multipliers.size());
    if (!subproblem.lagrangian().has_only_bounds()) settle_terms(x, multipliers);
}

// A proximal-gradient step makes zeros exact, and reveals the subgradient that the certificate needs.
void BarrierMethod::settle_terms(VectorRef x, ConstVectorRef multipliers) {
    AugmentedLagrangian& lagrangian = iterate_.subproblem.lagrangian();
    NonsmoothSum& g = lagrangian.nonsmooth();
    for (Vector* vector : {&forward_, &backward_}) vector->resize(x.size());
    if (!std::isfinite(lagrangian.value(x))) return;
    // A longer step would magnify the gradient's error, and a shorter one that of x.
    const double step = 1 / std::max(1.0, max_norm(entries_of(lagrangian.evaluator.last_hessian())));
    lagrangian.lagrangian_gradient(x, multipliers, forward_);
    forward_ = x - step * forward_;
    g.set_accuracy({.tolerance = infinity});
    iterate_.subproblem.lifting.hand_duals_to_terms(lagrangian.problem(), lagrangian.evaluator.units(),
                                                    lagrangian.weight(), predicted_multipliers_);
    g.prox(forward_, step, backward_);
    for (Index j = 0; j < x.size(); ++j) x[j] = g.covers(j) ? backward_[j] : x[j];
}

}  // namespace proxlag
