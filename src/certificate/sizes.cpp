#include "certificate/sizes.hpp"

#include <random>

#include "problem/scaling.hpp"
#include "support/numeric.hpp"

namespace proxlag {

struct Sizes::Parameters {
    /// A residual this far below its terms is not there by chance.
    static constexpr double cancellation = 1e-3;
    /// The diagonal costs a product for each group of variables, and is exact if each has its own.
    static constexpr Index most_groups = 8;
    /// The relative move of a difference of gradients.
    static constexpr double difference_step = 1e-6;
};

Sizes::Sizes(AugmentedLagrangian& lagrangian)
    : rows(lagrangian.problem().constraint_count()), lagrangian_(lagrangian), weights_(rows.size()) {
    for (Vector* vector : {&variables, &gradient_terms, &slope_terms, &curvatures, &row_moves, &direction_,
                           &product_, &gradient_, &trial_})
        vector->resize(lagrangian.problem().variable_count());
}

void Sizes::measure(ConstVectorRef x, ConstVectorRef multipliers, ConstVectorRef row_scales,
                    double least_size) {
    Evaluator& evaluator = lagrangian_.evaluator;
    lagrangian_.value(x);
    least_variable = least_size;
    variables = x.cwiseAbs().cwiseMax(least_size);
    level_within_terms(variables);
    slope_terms = lagrangian_.weight() * evaluator.gradient().cwiseAbs();
    measure_rows(multipliers, row_scales);
    level_within_terms(slope_terms);
    gradient_terms = slope_terms;
    curvatures.setZero();
    has_curvature_ = lagrangian_.newton_multipliers() != nullptr;
    if (has_curvature_) read_hessian(evaluator.last_hessian());
}

void Sizes::measure_rows(ConstVectorRef multipliers, ConstVectorRef row_scales) {
    Evaluator& evaluator = lagrangian_.evaluator;
    rows = evaluator.constraints().cwiseAbs();
    if (rows.size() == 0) return;
    if (!evaluator.has_jacobian()) {
        // A row's scale is one over its largest slope.
        rows += max_norm(variables) * row_scales.cwiseInverse();
        evaluator.jacobian_transpose_product(multipliers, product_);
        slope_terms += product_.cwiseAbs();
        return;
    }
    // For sizes, the last Newton step's Jacobian is as good as a new one.
    const SparseMatrix& jacobian =
        lagrangian_.newton_multipliers() != nullptr ? evaluator.last_jacobian() : evaluator.jacobian();
    for (Index j = 0; j < variables.size(); ++j) {
        const double variable = variables[j];
        double terms = 0;
        for (SparseMatrix::InnerIterator entry(jacobian, j); entry; ++entry) {
            const double slope = std::abs(entry.value());
            rows[entry.index()] += slope * variable;
            terms += slope * std::abs(multipliers[entry.index()]);
        }
        slope_terms[j] += terms;
    }
    level_within_sets(lagrangian_.problem(), rows);
}

double Sizes::row_move(Index j, ConstVectorRef row_sizes) const {
    double move = infinity;
    if (rows.size() == 0 || !lagrangian_.evaluator.has_jacobian()) return move;
    for (SparseMatrix::InnerIterator entry(lagrangian_.evaluator.last_jacobian(), j); entry; ++entry) {
        const double size = row_sizes[entry.index()];
        if (size > 0 && size < move * std::abs(entry.value())) move = size / std::abs(entry.value());
    }
    return move;
}

void Sizes::read_hessian(const SparseMatrix& upper) {
    for (Index j = 0; j < variables.size(); ++j) {
        const double variable = variables[j];
        double terms = 0;
        for (SparseMatrix::InnerIterator entry(upper, j); entry; ++entry) {
            const double size = std::abs(entry.value());
            terms += size * variables[entry.index()];
            if (entry.index() == j) {
                curvatures[j] = size;
            } else {
                gradient_terms[entry.index()] += size * variable;
            }
        }
        gradient_terms[j] += terms;
    }
}

bool Sizes::has_cancelled(Index j, double residual) const {
    return residual <= Parameters::cancellation * gradient_terms[j];
}

void Sizes::add_curvature(ConstVectorRef x, ConstVectorRef multipliers, ConstVectorRef residuals) {
    const NonsmoothSum& g = lagrangian_.nonsmooth();
    if (!lagrangian_.problem().has_hessian_product())
        lagrangian_.lagrangian_gradient(x, multipliers, gradient_);
    // Unequal weights, so that the terms of a product do not cancel as those of the gradient do.
    std::minstd_rand random;  // NOLINT(cert-msc32-c, cert-msc51-cpp): any fixed sequence will do.
    const auto inwards = [&](Index j, double length) {
        return g.upper()[j] - x[j] >= x[j] - g.lower()[j] ? length : -length;
    };
    for (Index j = 0; j < x.size(); ++j) {
        const double length = std::uniform_real_distribution()(random) * variables[j];
        direction_[j] = g.lower()[j] < g.upper()[j] ? inwards(j, length) : 0;
    }
    multiply_by_hessian(x, multipliers);
    gradient_terms += product_.cwiseAbs();
    if (!lagrangian_.evaluator.has_jacobian()) {
        weights_ =
            multipliers.unaryExpr([&](double y) { return std::uniform_real_distribution()(random) * y; });
        lagrangian_.value(x);
        lagrangian_.evaluator.jacobian_transpose_product(weights_, product_);
        gradient_terms += product_.cwiseAbs();
    }
    level_within_terms(gradient_terms);

    for (Index group = 0; group < Parameters::most_groups; ++group) {
        direction_.setZero();
        for (Index j = 0, found = 0; j < x.size(); ++j) {
            if (!has_cancelled(j, residuals[j]) && found++ % Parameters::most_groups == group)
                direction_[j] = inwards(j, variables[j] > 0 ? variables[j] : 1);
        }
        if (direction_.isZero(0)) break;
        multiply_by_hessian(x, multipliers);
        for (Index j = 0; j < x.size(); ++j) {
            if (direction_[j] != 0) curvatures[j] = std::abs(product_[j] / direction_[j]);
        }
    }
    has_curvature_ = true;
}

void Sizes::multiply_by_hessian(ConstVectorRef x, ConstVectorRef multipliers) {
    if (lagrangian_.problem().has_hessian_product()) {
        lagrangian_.evaluator.hessian_product(lagrangian_.weight(), multipliers, direction_, product_);
    } else {
        const NonsmoothSum& g = lagrangian_.nonsmooth();
        trial_ = (x + Parameters::difference_step * direction_).cwiseMax(g.lower()).cwiseMin(g.upper());
        product_.setZero();
        if (!std::isfinite(lagrangian_.value(trial_))) return;
        lagrangian_.lagrangian_gradient(trial_, multipliers, product_);
        product_ = (product_ - gradient_) / Parameters::difference_step;
    }
    product_ = product_.array().isFinite().select(product_, 0);
}

void Sizes::level_within_terms(Vector& values) const {
    for (const Problem::Term& term : lagrangian_.problem().nonsmooth) {
        if (term.function->has_pieces()) continue;
        double sum = 0;
        for (const Index j : term.variables) sum += values[j];
        const double mean = sum / static_cast<double>(term.variables.size());
        for (const Index j : term.variables) values[j] = std::max(values[j], mean);
    }
}

}  // namespace proxlag
