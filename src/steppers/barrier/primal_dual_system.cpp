#include "steppers/barrier/primal_dual_system.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct PrimalDualSystem::Parameters {
    /// Newton's method converges as fast with this as with an exact solve.
    static constexpr double solve_accuracy = 1e-7;
    /// A cone's scaling magnifies the error of its multipliers in its slack.
    static constexpr double cone_accuracy = 1e-11;
    /// A larger relative residual calls for more regularisation.
    static constexpr double max_solve_error = 1e-3;
    /// One above this calls for more digits, if the factor's columns are no longer than these on average.
    /// Such a factor cannot be supernodal, which only a cautious run can spare.
    static constexpr double lost_digits_error = 1e-6, short_columns = 12, cautious_short_columns = 40;
    /// A wrong inertia is mostly true, so more digits are tried on ever fewer of them.
    static constexpr Index probe_spacing = 3;
    /// In a cautious run, delta holds a variable above this size in proportion to its size.
    static constexpr double large_variable = 10;
    /// For dependent rows.
    static constexpr double least_squares_ridge = 1e-8;
    /// A centrality corrector brings the products within this factor of mu.
    static constexpr double central_spread = 10;
};

double PrimalDualSystem::choose_solver(const std::shared_ptr<KktSolver>& shared) {
    const Lifting& lifting = subproblem_.lifting;
    const Index rows = lifting.rows() + ConeBlock::unknowns_per_cone * ConeBlock::second_order_cones(lifting);
    const auto fits = [&](const KktSolver* solver) {
        return solver != nullptr && solver->variables() == lifting.variables() && solver->rows() == rows;
    };
    if (lifting.cones.empty() && fits(shared.get())) {
        solver_ = shared;
    } else if (!fits(solver_.get()) || lifted_pattern_.rows != lifting.pattern.rows ||
               lifted_pattern_.columns != lifting.pattern.columns) {
        lifted_pattern_ = lifting.pattern;
        KktSolver::Border border{lifting.variables() - subproblem_.own_variables(),
                                 rows - subproblem_.own_rows(), lifting.pattern};
        for (int& row : border.pattern.rows) row += static_cast<int>(lifting.variables());
        ConeBlock::add_pattern(lifting, border.pattern);
        const Evaluator& evaluator = subproblem_.lagrangian().evaluator;
        solver_ = std::make_shared<KktSolver>(evaluator.last_hessian(), evaluator.last_jacobian(), border);
    }
    return solver_->predicted_work();
}

void PrimalDualSystem::start() {
    const Index n = subproblem_.variables();
    for (Vector* vector : {&gradient_, &curvatures_}) vector->resize(point_.v.size());
    for (Vector* vector : {&shift_, &system_}) vector->resize(n + solver_->rows());
    objective_gradient_.resize(n);
    solver_->load_border(
        0, Eigen::Map<const Vector>(subproblem_.lifting.entries.data(), subproblem_.lifting.pattern.size()));
    failures_ = next_probe_ = 0;
    solver_->set_extended(false);
    kept_.assign(system_.size(), 1);
    std::copy_n(subproblem_.is_free.begin(), n, kept_.begin());
    for (Index i = 0; i < subproblem_.rows(); ++i) kept_[n + i] = subproblem_.row_scales[i] > 0 ? 1 : 0;
    forget_regularisation();
}

bool PrimalDualSystem::linearise() {
    const Index n = subproblem_.variables();
    AugmentedLagrangian& lagrangian = subproblem_.lagrangian();
    unscaled_ = multipliers_.rows.cwiseProduct(subproblem_.row_scales);
    const Index own = subproblem_.own_variables();
    lagrangian.value(point_.v.head(own));
    // The gradient is cheaper from the Jacobian, which the step needs anyway.
    lagrangian.evaluator.jacobian();
    lagrangian.lagrangian_gradient(point_.v.head(own), unscaled_multipliers(), gradient_.head(own));
    objective_gradient_.head(own) = subproblem_.weight * lagrangian.evaluator.gradient();
    for (Vector* gradient : {&gradient_, &objective_gradient_}) {
        gradient->segment(own, n - own).setZero();
        subproblem_.lifting.add_gradient(subproblem_.weight, point_.v, *gradient);
    }
    subproblem_.lifting.add_transposed_product(unscaled_, gradient_);
    gradient_.tail(subproblem_.rows()) = -multipliers_.rows;
    // A fixed variable may have an infinite slope.
    for (Index j = 0; j < gradient_.size(); ++j) {
        if (subproblem_.is_free[j] != 0) continue;
        gradient_[j] = 0;
        if (j < n) objective_gradient_[j] = 0;
    }
    subproblem_.for_each_cone([&](const Cone& /*cone*/, Index first, Index size) {
        gradient_.segment(first, size) = multipliers_.lower.segment(first, size);
    });
    to_lower_ = (point_.v - subproblem_.lower).cwiseInverse();
    to_upper_ = (subproblem_.upper - point_.v).cwiseInverse();
    return all_finite(gradient_);
}

bool PrimalDualSystem::factor() {
    const Index n = subproblem_.variables();
    AugmentedLagrangian& lagrangian = subproblem_.lagrangian();
    lagrangian.value(point_.v.head(subproblem_.own_variables()));
    solver_->load(lagrangian.evaluator.hessian(subproblem_.weight, unscaled_multipliers()),
                  lagrangian.evaluator.jacobian());
    curvatures_ = multipliers_.lower.cwiseProduct(to_lower_) + multipliers_.upper.cwiseProduct(to_upper_);
    const std::vector<double>& ridges = subproblem_.lifting.ridges;
    for (Index j = 0; j < count(ridges); ++j) curvatures_[j] += subproblem_.weight * ridges[j];
    // J is not scaled, so its rows' scales go to the diagonal.
    for (Index i = 0; i < subproblem_.rows(); ++i) {
        const double of_slack = subproblem_.is_free[n + i] != 0 ? 1 / curvatures_[n + i] : 0;
        shift_[n + i] =
            kept_[n + i] != 0 ? -(1 / subproblem_.penalty + of_slack) / square(subproblem_.row_scales[i]) : 0;
    }
    cones_.linearise(shift_);
    solver_->load_border(subproblem_.lifting.pattern.size(), cones_.entries());
    regularisation_.lower_for_exact_step();
    return correct_inertia();
}

bool PrimalDualSystem::least_squares_multipliers(Vector& rows) {
    const Index n = subproblem_.variables();
    const Index m = subproblem_.rows();
    Evaluator& evaluator = subproblem_.lagrangian().evaluator;
    unscaled_.setZero();
    solver_->load(evaluator.hessian(0, unscaled_multipliers()), evaluator.jacobian());
    curvatures_.setOnes();
    const auto dual = multipliers_.lower - multipliers_.upper - gradient_;
    system_.head(n) = dual.head(n);
    for (Index i = 0; i < m; ++i) {
        const double of_slack = subproblem_.is_free[n + i] != 0 ? 1 : 0;
        const double scale = subproblem_.row_scales[i];
        shift_[n + i] = kept_[n + i] != 0 ? -(Parameters::least_squares_ridge + of_slack) / square(scale) : 0;
        system_[n + i] = kept_[n + i] != 0 ? of_slack * dual[n + i] / scale : 0;
    }
    if (!factor_with(0)) return false;
    solver_->solve(system_, infinity);
    for (Index i = 0; i < m; ++i)
        rows[i] += kept_[n + i] != 0 ? system_[n + i] / subproblem_.row_scales[i] : 0;
    return all_finite(rows);
}

bool PrimalDualSystem::regularise() {
    regularisation_.raise_after_failure();
    return correct_inertia();
}

bool PrimalDualSystem::factor_with(double delta) {
    const Index n = subproblem_.variables();
    if (subproblem_.is_cautious) {
        const auto sizes = (point_.v.head(n).array().abs() / Parameters::large_variable).max(1);
        shift_.head(n) = curvatures_.head(n).array() + delta / sizes.square();
    } else {
        shift_.head(n) = curvatures_.head(n).array() + delta;
    }
    if (factor_shifted()) return true;
    if (!can_extend() || ++failures_ < next_probe_) return false;
    next_probe_ = Parameters::probe_spacing * failures_;
    solver_->set_extended(true);
    if (factor_shifted()) return true;
    solver_->set_extended(false);
    return false;
}

bool PrimalDualSystem::can_extend() const {
    return !solver_->is_extended() &&
           solver_->column_length() <=
               (subproblem_.is_cautious ? Parameters::cautious_short_columns : Parameters::short_columns);
}

bool PrimalDualSystem::factor_shifted() {
    subproblem_.lagrangian().note_factorization();
    return solver_->factor(kept_, shift_,
                           std::count(kept_.begin() + subproblem_.variables(), kept_.end(), 1) -
                               ConeBlock::second_order_cones(subproblem_.lifting));
}

bool PrimalDualSystem::correct_inertia() {
    const auto factors = [&](double delta) { return factor_with(delta); };
    const bool is_factored = subproblem_.is_convex_quadratic() ? regularisation_.correct_round_off(factors)
                                                               : regularisation_.correct_inertia(factors);
    if (regularisation_.is_significant()) subproblem_.lagrangian().note_nonconvexity();
    return is_factored;
}

bool PrimalDualSystem::solve(ConstVectorRef gaps, BarrierStep& step) {
    step.multipliers.lower = subproblem_.mu * to_lower_;
    step.multipliers.upper = subproblem_.mu * to_upper_;
    cones_.set_targets(subproblem_.mu);
    return complete(subproblem_.mu, gaps, Accuracy::refined, step);
}

bool PrimalDualSystem::solve_without_barrier(BarrierStep& step, Accuracy accuracy) {
    step.multipliers.lower.setZero(to_lower_.size());
    step.multipliers.upper.setZero(to_upper_.size());
    cones_.set_targets(0);
    return complete(0, point_.gaps, accuracy, step);
}

bool PrimalDualSystem::solve_corrector(const BarrierStep& predictor, BarrierStep& step) {
    const double mu = subproblem_.mu;
    step.multipliers.lower =
        (mu - predictor.multipliers.lower.array() * predictor.v.array()) * to_lower_.array();
    step.multipliers.upper =
        (mu + predictor.multipliers.upper.array() * predictor.v.array()) * to_upper_.array();
    cones_.set_corrected_targets(mu, predictor);
    return complete(mu, point_.gaps, Accuracy::refined, step);
}

bool PrimalDualSystem::solve_centrality_corrector(const BarrierStep& step, double primal_length,
                                                  double dual_length, BarrierStep& centred) {
    const double least = subproblem_.mu / Parameters::central_spread;
    const double most = subproblem_.mu * Parameters::central_spread;
    // `reach` is one over the distance, and `move` the step of that distance.
    const auto target = [&](double multiplier, double change, double reach, double move) {
        if (reach == 0) return 0.0;
        const double product = (1 / reach + primal_length * move) * (multiplier + dual_length * change);
        return change + multiplier * (1 + reach * move) +
               reach * std::max(clip(product, least, most) - product, -most);
    };
    const Index size = step.v.size();
    centred.multipliers.lower.resize(size);
    centred.multipliers.upper.resize(size);
    for (Index j = 0; j < size; ++j) {
        centred.multipliers.lower[j] =
            target(multipliers_.lower[j], step.multipliers.lower[j], to_lower_[j], step.v[j]);
        centred.multipliers.upper[j] =
            target(multipliers_.upper[j], step.multipliers.upper[j], to_upper_[j], -step.v[j]);
    }
    return complete(subproblem_.mu, point_.gaps, Accuracy::refined, centred);
}

double PrimalDualSystem::objective_and_barrier_slope(ConstVectorRef step) const {
    double of_barrier = (to_upper_ - to_lower_ + subproblem_.damping).dot(step);
    subproblem_.for_each_cone([&](const Cone& cone, Index first, Index size) {
        of_barrier -= cone.logarithm_slope(point_.v.segment(first, size), step.segment(first, size));
    });
    return objective_gradient_.dot(step.head(subproblem_.variables())) + subproblem_.mu * of_barrier;
}

double PrimalDualSystem::solve_system(double accuracy) {
    if (!can_extend() || accuracy == infinity) return solver_->solve(system_, accuracy);
    right_side_ = system_;
    const double error = solver_->solve(system_, accuracy);
    if (error <= Parameters::lost_digits_error) return error;
    solver_->set_extended(true);
    if (!correct_inertia()) return infinity;
    system_ = right_side_;
    return solver_->solve(system_, accuracy);
}

bool PrimalDualSystem::complete(double mu, ConstVectorRef gaps, Accuracy accuracy, BarrierStep& step) {
    const Index n = subproblem_.variables();
    const Index m = subproblem_.rows();
    const Vector& scales = subproblem_.row_scales;
    Vector& lower = step.multipliers.lower;
    Vector& upper = step.multipliers.upper;
    step.v = lower - upper - gradient_ - mu * subproblem_.damping;
    step.r = (multipliers_.rows - subproblem_.estimates) / subproblem_.penalty;

    system_.head(n) = step.v.head(n);
    for (Index i = 0; i < m; ++i) {
        const double of_slack = subproblem_.is_free[n + i] != 0 ? step.v[n + i] / curvatures_[n + i] : 0;
        system_[n + i] = kept_[n + i] != 0 ? (step.r[i] + of_slack - gaps[i]) / scales[i] : 0;
    }
    cones_.add_right_side(system_);
    system_.tail(system_.size() - n - m).setZero();
    const double wanted = subproblem_.cone_rows > 0 ? Parameters::cone_accuracy : Parameters::solve_accuracy;
    const double error = solve_system(accuracy == Accuracy::rough ? infinity : wanted);

    step.v.head(n) = system_.head(n);
    step.multipliers.rows.resize(m);
    for (Index i = 0; i < m; ++i) {
        const double dy = step.multipliers.rows[i] = kept_[n + i] != 0 ? system_[n + i] / scales[i] : 0;
        step.v[n + i] = subproblem_.is_free[n + i] != 0 ? (step.v[n + i] + dy) / curvatures_[n + i] : 0;
    }
    step.r += step.multipliers.rows / subproblem_.penalty - point_.r;
    lower.array() -= multipliers_.lower.array() * (1 + to_lower_.array() * step.v.array());
    upper.array() -= multipliers_.upper.array() * (1 - to_upper_.array() * step.v.array());
    cones_.complete(step);
    return error < Parameters::max_solve_error;
}

}  // namespace proxlag
