#include "reformulate/recession_problem.hpp"

#include <array>
#include <numeric>

#include "support/numeric.hpp"

namespace proxlag {

struct RecessionProblem::Parameters {
    /// Of a row along the ray, beside its terms.
    static constexpr double row_error = 1e-10;
    /// The ray's slope must be this much of its terms. On a curved cone an error e buys a slope of sqrt(e),
    /// so there it must be this much of the largest slope too.
    static constexpr double least_slope = 1e-6, least_slope_on_cones = 1e-3;
    /// Entries this far below the largest may be noise. A wrong guess only fails the test, so each is tried.
    static constexpr std::array noise_levels{0.0, 1e-13, 1e-11, 1e-9, 1e-7};
};

namespace {

constexpr double far_away = 0x1p60;

/// weight g(length d) / length.
class DistantTerm final : public Regularizer {
public:
    DistantTerm(std::shared_ptr<Regularizer> term, double length, double weight)
        : term_(std::move(term)), length_(length), weight_(weight) {}

    double value(ConstVectorRef d) override { return weight_ * term_->value(length_ * d) / length_; }
    double prox(ConstVectorRef z, double step, VectorRef d) override {
        return shrink(term_->prox(length_ * z, step * weight_ * length_, d), d);
    }
    [[nodiscard]] bool accepts_bounds(ConstVectorRef, ConstVectorRef) const override { return true; }
    double bounded_prox(ConstVectorRef z, double step, ConstVectorRef lower, ConstVectorRef upper,
                        VectorRef d) override {
        return shrink(
            term_->bounded_prox(length_ * z, step * weight_ * length_, length_ * lower, length_ * upper, d),
            d);
    }
    [[nodiscard]] bool is_convex() const override { return true; }
    [[nodiscard]] bool is_inexact() const override { return term_->is_inexact(); }
    void set_accuracy(const ProxAccuracy& accuracy) override {
        term_->set_accuracy({accuracy.tolerance / weight_, ProxCriterion::stationarity, accuracy.warm_start});
    }
    [[nodiscard]] ProxReport last_prox() const override {
        const ProxReport report = term_->last_prox();
        return {weight_ * report.error, weight_ * report.gap / length_, report.iterations};
    }

private:
    double shrink(double value, VectorRef d) const {
        d /= length_;
        return weight_ * value / length_;
    }

    std::shared_ptr<Regularizer> term_;
    double length_, weight_;
};

class DistantSet final : public Set {
public:
    explicit DistantSet(std::shared_ptr<Set> set) : set_(std::move(set)) {}

    void project(ConstVectorRef z, VectorRef nearest) override {
        set_->project(far_away * z, nearest);
        nearest /= far_away;
    }
    [[nodiscard]] bool is_convex() const override { return true; }
    [[nodiscard]] bool is_second_order_cone() const override { return set_->is_second_order_cone(); }
    [[nodiscard]] bool is_semidefinite_cone() const override { return set_->is_semidefinite_cone(); }
    [[nodiscard]] bool has_projection_jacobian() const override { return set_->has_projection_jacobian(); }
    void multiply_projection_jacobian(ConstVectorRef z, ConstVectorRef v, VectorRef out) override {
        set_->multiply_projection_jacobian(far_away * z, v, out);
    }

private:
    std::shared_ptr<Set> set_;
};

SparseMatrix rows_with_curvature(AugmentedLagrangian& lagrangian, const Iterate& iterate) {
    Evaluator& evaluator = lagrangian.evaluator;
    lagrangian.value(Vector::Zero(iterate.x.size()));
    std::vector<Eigen::Triplet<double>> entries;
    Index rows = iterate.multipliers.size();
    const SparseMatrix curvature = evaluator.hessian(1, Vector::Zero(rows)).selfadjointView<Eigen::Upper>();
    for (Index j = 0; j < iterate.x.size(); ++j) {
        for (SparseMatrix::InnerIterator entry(evaluator.jacobian(), j); entry; ++entry)
            entries.emplace_back(entry.index(), j, entry.value() * iterate.scaling.rows[entry.index()]);
        const double length = curvature.col(j).norm();
        if (length == 0) continue;
        for (SparseMatrix::InnerIterator entry(curvature, j); entry; ++entry)
            entries.emplace_back(rows, entry.index(), entry.value() / length);
        ++rows;
    }
    SparseMatrix matrix(rows, iterate.x.size());
    matrix.setFromTriplets(entries.begin(), entries.end());
    return matrix;
}

Vector receded(const Vector& bounds) { return bounds.array().isFinite().select(0, bounds); }

}  // namespace

bool RecessionProblem::suits(AugmentedLagrangian& lagrangian) {
    const Problem& problem = lagrangian.problem();
    return lagrangian.structure.has_convex_constraints() && !all_finite(problem.upper - problem.lower) &&
           lagrangian.evaluator.has_jacobian() &&
           lagrangian.evaluator.functions().has_quadratic_objective() &&
           lagrangian.evaluator.prepare_hessian();
}

RecessionProblem::RecessionProblem(AugmentedLagrangian& lagrangian, const Iterate& iterate)
    : RecessionProblem(lagrangian, rows_with_curvature(lagrangian, iterate)) {}

RecessionProblem::RecessionProblem(AugmentedLagrangian& lagrangian, const SparseMatrix& rows)
    : Problem(rows.cols(), rows.rows()), rows_(rows), slope_(lagrangian.evaluator.gradient()) {
    const Problem& original = lagrangian.problem();
    const double weight = 1 / power_of_two_near(slope_.isZero(0) ? 1 : max_norm(slope_));
    slope_ *= weight;
    lower = receded(original.lower);
    upper = receded(original.upper);
    constraint_lower.setZero();
    constraint_upper.setZero();
    constraint_lower.head(original.constraint_count()) = receded(original.constraint_lower);
    constraint_upper.head(original.constraint_count()) = receded(original.constraint_upper);
    for (const auto& [function, variables] : original.nonsmooth) {
        const double unit = lagrangian.evaluator.units()[variables.front()];
        add_nonsmooth(std::make_shared<DistantTerm>(function, far_away * unit, weight * unit), variables);
    }
    for (const auto& [set, first, size] : original.sets)
        sets.push_back({std::make_shared<DistantSet>(set), first, size});
}

std::optional<Sparsity> RecessionProblem::jacobian_sparsity() {
    Sparsity pattern;
    for (int j = 0; j < rows_.cols(); ++j) {
        for (SparseMatrix::InnerIterator entry(rows_, j); entry; ++entry) {
            pattern.rows.push_back(entry.index());
            pattern.columns.push_back(j);
        }
    }
    return pattern;
}

std::optional<Sparsity> RecessionProblem::hessian_sparsity() {
    Sparsity diagonal;
    diagonal.rows.resize(variable_count());
    std::iota(diagonal.rows.begin(), diagonal.rows.end(), 0);
    diagonal.columns = diagonal.rows;
    return diagonal;
}

std::optional<Vector> RecessionProblem::ray_from(const Vector& d, double objective_at_d) {
    const double slope = objective_at_d - d.squaredNorm() / 2;
    const double of_cones = sets.empty() && nonsmooth.empty() ? 0 : Parameters::least_slope_on_cones;
    const double of_terms = objective_at_d - objective(d);
    for (const double level : Parameters::noise_levels) {
        const Vector ray = (d.array().abs() > level * max_norm(d)).select(d, 0);
        const double wanted = Parameters::least_slope * slope_.cwiseProduct(ray).lpNorm<1>() +
                              of_cones * std::max(of_cones, max_norm(ray));
        if (std::max(slope, slope_.dot(ray) + of_terms) < -wanted && keeps_rows(ray)) return ray;
    }
    return std::nullopt;
}

bool RecessionProblem::keeps_rows(const Vector& d) {
    const Vector values = rows_ * d;
    Vector nearest = values.cwiseMax(constraint_lower).cwiseMin(constraint_upper);
    for (const auto& [set, first, size] : sets)
        set->project(values.segment(first, size), nearest.segment(first, size));
    Vector terms = rows_.cwiseAbs() * d.cwiseAbs();
    level_within_sets(*this, terms);
    // A bounded set shrinks to a tiny one, which zero misses.
    return ((values - nearest).array().abs() <=
            Parameters::row_error * terms.array() +
                max_norm(d) * epsilon * (terms.array() == 0).cast<double>())
        .all();
}

}  // namespace proxlag
