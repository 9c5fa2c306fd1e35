#include "steppers/barrier/barrier_method.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct BarrierMethod::Parameters {
    /// A corrector that leaves less of the predictor's length has done harm.
    static constexpr double useful_corrector = 0.5;
    /// Centrality correctors aim at steps this much longer, while a step is shorter than the second length.
    static constexpr double centrality_reach = 0.3, long_step = 0.8;
    /// Each costs a solve, and must add this much to the primal and dual lengths together.
    static constexpr double least_centrality_gain = 0.03;
    static constexpr int most_centrality_correctors = 2;
    /// So many steps in a row are a jam, if their lengths add up to less than this.
    static constexpr Index jammed_steps = 5;
    static constexpr double jammed_length = 0.1;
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

bool BarrierMethod::linearise() {
    if (!system_.linearise()) return false;
    iterate_.measure(system_.lagrangian_gradient());
    return true;
}

bool BarrierMethod::factor() {
    const BarrierSubproblem& subproblem = iterate_.subproblem;
    if (sequence_.advance(step_length_)) line_search_.filter.clear();
    if (system_.has_spare_digits()) {
        if (subproblem.has_linear_rows() && subproblem.cone_rows == 0) sequence_.follow_products();
    } else if (step_length_ > 0 && !subproblem.is_cautious &&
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
        if (solves == Parameters::most_solves || (solves > 0 && !system_.regularise())) return recentre();
        if (system_.solve(iterate_.point.gaps, step_)) step_length_ = line_search_.search(step_, predictor_);
    }
    std::swap(iterate_.point, line_search_.trial);
    iterate_.move_multipliers(step_.multipliers, step_length_);
    if (!linearise()) return false;
    if (is_jammed_after_step()) recentre();
    return true;
}

bool BarrierMethod::is_jammed_after_step() {
    short_length_ += step_length_;
    const bool is_short = short_length_ <= Parameters::jammed_length;
    if (is_short && ++short_steps_ < Parameters::jammed_steps) return false;
    short_length_ = 0;
    short_steps_ = 0;
    return is_short;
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
    if (iterate_.subproblem.cone_rows == 0 && iterate_.subproblem.is_convex_quadratic()) correct_centrality();
    return line_search_.try_longest(step_, Parameters::useful_corrector * iterate_.longest_step(predictor_));
}

void BarrierMethod::correct_centrality() {
    const auto lengths = [this](const BarrierStep& step) {
        return std::pair(iterate_.primal_step_length(step.v, 1),
                         iterate_.dual_step_length(step.multipliers, 1));
    };
    const auto beyond = [](double length) { return std::min(1.0, length + Parameters::centrality_reach); };
    auto [primal, dual] = lengths(step_);
    for (int k = 0; k < Parameters::most_centrality_correctors; ++k) {
        if (std::min(primal, dual) > Parameters::long_step ||
            !system_.solve_centrality_corrector(step_, beyond(primal), beyond(dual), centred_))
            return;
        const double before = primal + dual;
        std::tie(primal, dual) = lengths(centred_);
        if (primal + dual < before + Parameters::least_centrality_gain) return;
        std::swap(step_, centred_);
    }
}

void BarrierMethod::predict_solution(bool stays, VectorRef x, VectorRef multipliers) {
    const BarrierSubproblem& subproblem = iterate_.subproblem;
    if (!std::exchange(has_predictor_, true))
        system_.solve_without_barrier(predictor_, PrimalDualSystem::Accuracy::refined);
    const Vector& v = iterate_.point.v;
    const auto is_held = [](double distance, double multiplier) {
        return distance < std::min(multiplier, Parameters::negligible_distance);
    };
    const double length = stays ? 0 : 1;
    if (stays) x = v.head(x.size());
    for (Index j = 0; !stays && j < x.size(); ++j) {
        const double bound = predictor_.v[j] < 0 ? subproblem.lower[j] : subproblem.upper[j];
        const bool is_active = predictor_.v[j] / (bound - v[j]) > Parameters::active_fraction;
        x[j] = is_active ? bound : v[j] + predictor_.v[j];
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
