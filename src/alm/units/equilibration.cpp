#include "alm/units/equilibration.hpp"

#include <numeric>

#include "support/numeric.hpp"

namespace proxlag {

struct Equilibration::Parameters {
    /// Columns that differ by less do the method no harm.
    static constexpr double suspect_spread = 1e4;
    /// A discretisation spreads them by about this times the square of its size.
    static constexpr double mesh_spread = 10;
    /// Settles what the observations leave open in favour of the present units.
    static constexpr double inertia = 1e-3;
    /// The logarithms are rounded to whole numbers, so a rough solution will do.
    static constexpr int most_iterations = 30;
    static constexpr double mean_squared_residual = 1e-3;
    /// Keeps the square of a unit far from overflow.
    static constexpr double largest_log = 60;
};

Equilibration::Equilibration(const Problem& problem)
    : objective_(problem.variable_count() + problem.constraint_count()),
      anchor_(objective_ + 1),
      unknowns_(problem.variable_count()),
      factors_(problem.variable_count()) {
    std::iota(unknowns_.begin(), unknowns_.end(), 0);
    for (const Problem::Term& term : problem.nonsmooth) {
        for (const Index j : term.variables) unknowns_[j] = term.variables.front();
    }
}

bool Equilibration::is_needed(AugmentedLagrangian& lagrangian, ConstVectorRef x, ConstVectorRef row_scales) {
    Evaluator& evaluator = lagrangian.evaluator;
    lagrangian.value(x);
    if (!evaluator.has_jacobian()) return false;
    factors_.setZero();
    for (Index j = 0; j < factors_.size(); ++j) {
        for (SparseMatrix::InnerIterator entry(evaluator.jacobian(), j); entry; ++entry) {
            factors_[j] = std::max(factors_[j], std::abs(entry.value()) * row_scales[entry.index()]);
        }
    }
    // A discretisation spreads its coefficients by the square of its size with no fault in the units.
    const double allowed = std::max(Parameters::suspect_spread,
                                    Parameters::mesh_spread * square(static_cast<double>(factors_.size())));
    return factors_.size() > 0 &&
           (max_norm(evaluator.point()) > allowed ||
            max_norm(factors_) > allowed * (factors_.array() > relative_round_off * max_norm(factors_))
                                               .select(factors_, infinity)
                                               .minCoeff());
}

void Equilibration::observe(Index first, Index second, double power, double size) {
    if (std::isnormal(size))
        observations_.push_back(
            {static_cast<int>(first), static_cast<int>(second), power, std::log2(std::abs(size))});
}

void Equilibration::collect(AugmentedLagrangian& lagrangian) {
    Evaluator& evaluator = lagrangian.evaluator;
    const NonsmoothSum& g = lagrangian.nonsmooth();
    const Index n = factors_.size();
    observations_.clear();
    ones_.setZero(objective_ - n);
    const SparseMatrix* hessian = evaluator.has_hessian() ? &evaluator.hessian(1, ones_) : nullptr;
    for (Index j = 0; j < n; ++j) {
        const Index unknown = unknowns_[j];
        observe(unknown, objective_, 1, evaluator.gradient()[j]);
        if (hessian != nullptr) observe(unknown, objective_, 2, hessian->coeff(j, j));
        const double range = g.upper()[j] - g.lower()[j];
        observe(unknown, anchor_, -1, evaluator.point()[j] != 0 ? evaluator.point()[j] : range);
        if (!evaluator.has_jacobian()) continue;
        for (SparseMatrix::InnerIterator entry(evaluator.jacobian(), j); entry; ++entry)
            observe(unknown, n + entry.index(), 1, entry.value());
    }
    for (Index i = 0; i < objective_ - n; ++i) {
        const double c = evaluator.constraints()[i];
        const double lower = lagrangian.problem().constraint_lower[i];
        const double bound = std::isfinite(lower) ? lower : lagrangian.problem().constraint_upper[i];
        observe(anchor_, n + i, 0, std::max(std::abs(c), std::abs(bound)));
    }
}

void Equilibration::multiply(const Vector& v, Vector& out) const {
    out = Parameters::inertia * v;
    for (const auto& [first, second, power, log_size] : observations_) {
        const double sum = power * v[first] + v[second];
        out[first] += power * sum;
        out[second] += sum;
    }
    out[anchor_] = 0;
}

// Conjugate gradients on the normal equations, preconditioned by their diagonal.
const Vector& Equilibration::unit_factors(AugmentedLagrangian& lagrangian, ConstVectorRef x) {
    lagrangian.value(x);
    collect(lagrangian);
    logs_.setZero(anchor_ + 1);
    residual_.setZero(anchor_ + 1);
    weights_.setConstant(anchor_ + 1, Parameters::inertia);
    for (const auto& [first, second, power, log_size] : observations_) {
        residual_[first] -= power * log_size;
        residual_[second] -= log_size;
        weights_[first] += power * power;
        weights_[second] += 1;
    }
    residual_[anchor_] = 0;
    search_ = residual_.cwiseQuotient(weights_);
    double squared = residual_.dot(search_);
    for (int iteration = 0; iteration < Parameters::most_iterations &&
                            squared > Parameters::mean_squared_residual * static_cast<double>(anchor_);
         ++iteration) {
        multiply(search_, product_);
        const double length = squared / search_.dot(product_);
        logs_ += length * search_;
        residual_ -= length * product_;
        const double before = std::exchange(squared, residual_.cwiseAbs2().cwiseQuotient(weights_).sum());
        search_ = residual_.cwiseQuotient(weights_) + squared / before * search_;
    }
    for (Index j = 0; j < factors_.size(); ++j)
        factors_[j] = std::exp2(
            std::round(clip(logs_[unknowns_[j]], -Parameters::largest_log, Parameters::largest_log)));
    return factors_;
}

}  // namespace proxlag
