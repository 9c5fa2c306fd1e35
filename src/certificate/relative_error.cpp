#include "certificate/relative_error.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct RelativeErrorEstimate::Parameters {
    /// Relative tolerances over the stated ones. The estimates are upper ones, and a problem of unit size
    /// that meets the stated tolerances should pass.
    static constexpr double tolerance_factor = 10;
    /// A residual this small beside its terms is round-off.
    static constexpr double round_off = 1e-13;
    /// A residual that is a fraction b of its terms is taken to move its variable by at most b times this,
    /// relative to its reach.
    static constexpr double condition_number = 1e7;
    /// A residual and an objective's slope that are this much of their terms have not been balanced.
    static constexpr double driving_slope = 0.1;
    /// A variable this far below the largest counts as zero, so that rows whose terms all vanish have a size.
    static constexpr double negligible_variable = 1e-8;
    /// The fraction of the violation that may still be in reach at a point that is called infeasible.
    static constexpr double infeasible_gain = 1e-2;
    /// Under convex constraints the gain bounds the violation over all of the reach, so no feasible point is
    /// within ten times that.
    static constexpr double convex_infeasible_gain = 0.1;
    /// A violation that is a smaller fraction of its row's size may be due to the row's weight, or to
    /// round-off.
    static constexpr double negligible_violation = 1e-7;
};

RelativeErrorEstimate::RelativeErrorEstimate(AugmentedLagrangian& lagrangian, const Certificate& certificate,
                                             const Options& options)
    : lagrangian_(lagrangian),
      certificate_(certificate),
      options_(options),
      sizes_(lagrangian),
      typical_rows_(lagrangian.problem().constraint_count()),
      row_sizes_(typical_rows_.size()),
      significant_terms_(typical_rows_.size()) {}

void RelativeErrorEstimate::restart(bool warm) {
    typical_objective_ = typical_variable_ = warm ? 1 : 0;
    typical_rows_.setConstant(typical_variable_);
}

void RelativeErrorEstimate::observe(double objective) {
    Evaluator& evaluator = lagrangian_.evaluator;
    // The order of the operands drops an undefined row.
    typical_rows_ = typical_rows_.cwiseMax(evaluator.constraints().cwiseAbs()).cwiseMin(1);
    if (std::isfinite(objective)) typical_objective_ = clip(std::abs(objective), typical_objective_, 1);
    if (typical_variable_ < 1)
        typical_variable_ = clip(or_infinite(max_norm(evaluator.users_point())), typical_variable_, 1);
}

RelativeErrors RelativeErrorEstimate::measure(ConstVectorRef x, ConstVectorRef row_scales) {
    measure_sizes(x, row_scales);
    const double allowed = allowed_gain(x);
    const auto ratio = [allowed](double gain) { return gain == 0 ? 0 : or_infinite(gain / allowed); };
    const double by_rows = gain_by_rows();
    RelativeErrors errors;
    const double tolerance = Parameters::tolerance_factor * options_.constraint_tolerance;
    row_sizes_ = sizes_.rows.cwiseMax(options_.constraint_tolerance * typical_rows_);
    errors.violation = relative_violation(x) / tolerance;
    if (errors.violation > 1) {
        enlarge_vanishing_rows();
        errors.violation_of_vanishing_rows = relative_violation(x) / tolerance;
    }
    // Zero multipliers then leave no residual at all.
    if (lagrangian_.has_only_bounds() && lagrangian_.evaluator.gradient().isZero(0)) return errors;
    errors.objective_by_rows = ratio(by_rows);
    errors.objective =
        ratio(by_rows + lagrangian_.nonsmooth().last_prox().gap + gain_by_variables(x, allowed - by_rows));
    return errors;
}

bool RelativeErrorEstimate::confirms_infeasibility(ConstVectorRef x, ConstVectorRef row_scales, double norm) {
    measure_sizes(x, row_scales);
    const double allowed =
        (lagrangian_.structure.has_convex_constraints() ? Parameters::convex_infeasible_gain
                                                        : Parameters::infeasible_gain) *
        norm;
    // What is left of the objective must not count, though it may fall without end.
    const double least_residual = std::sqrt(lagrangian_.weight());
    return gain_by_variables(x, allowed, least_residual) <= allowed;
}

bool RelativeErrorEstimate::is_nearly_feasible(ConstVectorRef x, ConstVectorRef row_scales) {
    measure_sizes(x, row_scales);
    const auto negligible =
        (Parameters::negligible_violation * sizes_.rows.array()).max(options_.constraint_tolerance);
    return (lagrangian_.row_violations(x).array().abs() <= negligible).all();
}

const Sizes& RelativeErrorEstimate::sizes_at(ConstVectorRef x, ConstVectorRef row_scales) {
    measure_sizes(x, row_scales);
    row_sizes_ = sizes_.rows;
    enlarge_vanishing_rows();
    for (Index j = 0; j < x.size(); ++j) {
        const bool is_pushed = !sizes_.has_cancelled(j, certificate_.residuals()[j]);
        sizes_.row_moves[j] = std::max(sizes_.row_move(j, row_sizes_), is_pushed ? move_within_rows(j) : 0);
    }
    if (!sizes_.has_curvature())
        sizes_.add_curvature(x, certificate_.multipliers(), certificate_.residuals());
    return sizes_;
}

void RelativeErrorEstimate::measure_sizes(ConstVectorRef x, ConstVectorRef row_scales) {
    sizes_.measure(x, certificate_.multipliers(), row_scales,
                   Parameters::negligible_variable * typical_variable_);
}

double RelativeErrorEstimate::objective_size(ConstVectorRef x) const {
    lagrangian_.value(x);
    const double size =
        std::abs(lagrangian_.evaluator.objective()) + std::abs(lagrangian_.nonsmooth().unweighted_value(x));
    return lagrangian_.weight() * std::max(size, square(options_.tolerance) * typical_objective_);
}

// An optimum of zero can never be reached to a relative accuracy. It counts as reached when the objective has
// fallen by the tolerance squared, as a sum of squares does when its terms fall by the tolerance.
double RelativeErrorEstimate::allowed_gain(ConstVectorRef x) const {
    const double size = objective_size(x);
    const double typical = lagrangian_.weight() * typical_objective_;
    const double zero = square(options_.tolerance) * typical;
    const bool has_vanished = size <= zero * (1 + epsilon) && lagrangian_.evaluator.objective() != 0;
    if (has_vanished) return options_.tolerance * typical;
    return std::max(Parameters::tolerance_factor * options_.tolerance * size, zero);
}

double RelativeErrorEstimate::relative_violation(ConstVectorRef x) const {
    const Vector& violations = lagrangian_.row_violations(x);
    double worst = 0;
    for (Index i = 0; i < violations.size(); ++i) {
        if (violations[i] != 0) worst = worse(worst, std::abs(violations[i]) / row_sizes_[i]);
    }
    return or_infinite(worst);
}

// A variable's significance is its largest term as a fraction of what that term's row has been. A row is
// divided by the mean significance of its terms, so it stays small if a small variable matters elsewhere.
void RelativeErrorEstimate::enlarge_vanishing_rows() {
    if (row_sizes_.size() == 0 || !lagrangian_.evaluator.has_jacobian()) {
        row_sizes_ = row_sizes_.cwiseMax(typical_rows_);
        return;
    }
    const SparseMatrix& jacobian = lagrangian_.evaluator.last_jacobian();
    significant_terms_.setZero();
    for (Index j = 0; j < jacobian.cols(); ++j) {
        const auto term = [&](const auto& entry) { return std::abs(entry.value()) * sizes_.variables[j]; };
        double significance = 0;
        for (SparseMatrix::InnerIterator entry(jacobian, j); entry; ++entry) {
            const Index i = entry.index();
            if (term(entry) > 0)
                significance =
                    std::max(significance, term(entry) / std::max(sizes_.rows[i], typical_rows_[i]));
        }
        for (SparseMatrix::InnerIterator entry(jacobian, j); entry; ++entry)
            significant_terms_[entry.index()] += significance * term(entry);
    }
    const auto enlarged = (significant_terms_.array() > 0)
                              .select(sizes_.rows.array().square() / significant_terms_.array(), infinity);
    row_sizes_ = row_sizes_.array().max(enlarged.min(typical_rows_.array()));
}

double RelativeErrorEstimate::gain_by_rows() const {
    const auto gaps = certificate_.gaps().array().abs() - Parameters::round_off * sizes_.rows.array();
    return (certificate_.multipliers().array().abs() * gaps.max(0)).sum();
}

double RelativeErrorEstimate::gain_by_variables(ConstVectorRef x, double enough, double least_residual) {
    const double gain = sum_of_gains(x, least_residual);
    if (gain <= enough || sizes_.has_curvature()) return gain;
    sizes_.add_curvature(x, certificate_.multipliers(), certificate_.residuals());
    return sum_of_gains(x, least_residual);
}

// A row with a multiplier resists a move by its own size. Any other does so only at its bound.
// But where the objective's own slope is left over, the row's other variables may well follow.
double RelativeErrorEstimate::move_within_rows(Index j) const {
    const Problem& problem = lagrangian_.problem();
    Evaluator& evaluator = lagrangian_.evaluator;
    if (!evaluator.has_jacobian() || !problem.sets.empty() || lagrangian_.nonsmooth().covers(j))
        return sizes_.row_move(j, sizes_.rows);
    const bool is_driven = sizes_.curvatures[j] == 0 &&
                           lagrangian_.weight() * std::abs(evaluator.gradient()[j]) >
                               Parameters::driving_slope * sizes_.slope_terms[j] &&
                           certificate_.residuals()[j] > Parameters::driving_slope * sizes_.slope_terms[j];
    const double sizes = is_driven ? Parameters::condition_number : 1;
    double move = infinity;
    for (SparseMatrix::InnerIterator entry(evaluator.last_jacobian(), j); entry; ++entry) {
        const Index i = entry.index();
        const bool rises = entry.value() * certificate_.lagrangian_gradient()[j] < 0;
        const double slack = rises ? problem.constraint_upper[i] - evaluator.constraints()[i]
                                   : evaluator.constraints()[i] - problem.constraint_lower[i];
        const bool is_active = certificate_.multipliers()[i] != 0 || slack <= 0;
        const double room = is_active ? sizes * sizes_.rows[i] : std::max(sizes_.rows[i], slack);
        if (room > 0 && room < move * std::abs(entry.value())) move = room / std::abs(entry.value());
    }
    return move;
}

double RelativeErrorEstimate::sum_of_gains(ConstVectorRef x, double least_residual) const {
    const NonsmoothSum& g = lagrangian_.nonsmooth();
    double gain = 0;
    for (Index j = 0; j < x.size(); ++j) {
        const double residual = certificate_.residuals()[j];
        const double terms = sizes_.gradient_terms[j];
        if (residual <= std::max(least_residual, Parameters::round_off * terms)) continue;
        double move = residual / sizes_.curvatures[j];
        // Products give no diagonal where the residual has cancelled, so the Hessian's terms stand in for it.
        const bool lacks_diagonal = lagrangian_.newton_multipliers() == nullptr && sizes_.curvatures[j] == 0;
        if (lacks_diagonal && sizes_.has_cancelled(j, residual) && terms > sizes_.slope_terms[j])
            move = residual * sizes_.variables[j] / (terms - sizes_.slope_terms[j]);
        if (move > sizes_.variables[j]) move = std::min(move, move_within_rows(j));
        if (move == infinity && sizes_.has_cancelled(j, residual)) move = 0;
        const double down = x[j] - g.lower()[j];
        const double up = g.upper()[j] - x[j];
        const double room = g.covers(j)                                 ? std::max(down, up)
                            : certificate_.lagrangian_gradient()[j] > 0 ? down
                                                                        : up;
        const double reach = std::max(sizes_.variables[j], move) *
                             std::min(1.0, Parameters::condition_number * residual / terms);
        gain += residual * std::min(reach, room);
    }
    return gain;
}

}  // namespace proxlag
