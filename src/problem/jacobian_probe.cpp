#include "problem/jacobian_probe.hpp"

#include <random>

#include "support/numeric.hpp"

namespace proxlag {

struct JacobianProbe::Parameters {
    /// Beyond these, the first measurement or the dense algebra would cost more than first-order steps do.
    static constexpr Index most_rows = 1000, most_entries = 250000;
    /// The relative distance of the random point.
    static constexpr double survey_radius = 1e-3;
    /// Of a linear row's value, beside its terms.
    static constexpr double linear_error = 1e-11;
};

bool JacobianProbe::suits(const Problem& problem) {
    return problem.constraint_count() <= Parameters::most_rows &&
           problem.constraint_count() * problem.variable_count() <= Parameters::most_entries;
}

JacobianProbe::JacobianProbe(Problem& problem, Budget& budget)
    : problem_(problem),
      budget_(budget),
      gradients_(problem.variable_count(), problem.constraint_count()),
      pattern_(gradients_.rows(), gradients_.cols()),
      taken_(gradients_.rows(), gradients_.cols()),
      colours_(gradients_.cols()),
      is_constant_(gradients_.cols()) {
    for (Vector* vector : {&weights_, &first_rows_}) vector->resize(gradients_.cols());
    for (Vector* vector : {&product_, &nearby_, &first_x_}) vector->resize(gradients_.rows());
}

void JacobianProbe::measure(const Vector& x, const Vector& rows, VectorRef entries) {
    if (is_surveyed_) {
        check_linear_rows(x, rows);
    } else {
        survey(x);
        first_x_ = x;
        first_rows_ = rows;
    }
    if (!measure_by_colours(x)) measure_singly(x);
    // The first measurement has compared each gradient with that at the random point.
    if (!std::exchange(is_surveyed_, true)) assign_colours();
    entries.reshaped(gradients_.cols(), gradients_.rows()) = gradients_.transpose();
}

// At a start such as zero, many an entry vanishes that is not zero elsewhere.
void JacobianProbe::survey(const Vector& x) {
    std::minstd_rand random;  // NOLINT(cert-msc32-c, cert-msc51-cpp): any fixed sequence will do.
    for (Index j = 0; j < x.size(); ++j) {
        const double move = Parameters::survey_radius * (x[j] != 0 ? std::abs(x[j]) : 1) *
                            std::uniform_real_distribution(0.5, 1.0)(random);
        const bool rises = problem_.upper[j] - x[j] >= x[j] - problem_.lower[j];
        nearby_[j] = clip(x[j] + (rises ? move : -move), problem_.lower[j], problem_.upper[j]);
    }
    const auto evaluate = [this](const Vector& point) {
        budget_.check();
        ++budget_.spent.evaluations.values;
        return std::isfinite(problem_.objective_and_constraints(point, weights_)) && all_finite(weights_);
    };
    const bool is_worth_it = count(colours_) > 1;
    pattern_.setConstant(false);
    is_constant_.assign(colours_.size(), false);
    if (is_worth_it && evaluate(nearby_)) {
        measure_singly(nearby_);
        is_constant_.assign(colours_.size(), true);
    } else {
        pattern_.setConstant(true);
        assign_colours();
    }
    if (is_worth_it) evaluate(x);
}

void JacobianProbe::multiply(const Vector& x) {
    budget_.check();
    ++budget_.spent.evaluations.jacobians;
    product_.setZero();
    problem_.jacobian_transpose_product(x, weights_, product_);
}

void JacobianProbe::measure_singly(const Vector& x) {
    for (Index i = 0; i < weights_.size(); ++i) {
        weights_ = Vector::Unit(weights_.size(), i);
        multiply(x);
        is_constant_[i] = is_constant_[i] && product_ == gradients_.col(i);
        gradients_.col(i) = product_;
    }
    pattern_ = pattern_ || gradients_.array() != 0;
    assign_colours();
}

void JacobianProbe::assign_colours() {
    taken_.setConstant(false);
    colour_count_ = 0;
    for (Index i = 0; i < count(colours_); ++i) {
        Index& colour = colours_[i] = no_colour;
        if (is_constant_[i]) continue;
        for (colour = 0; (taken_.col(colour) && pattern_.col(i)).any();) ++colour;
        taken_.col(colour) = taken_.col(colour) || pattern_.col(i);
        colour_count_ = std::max(colour_count_, colour + 1);
    }
}

bool JacobianProbe::measure_by_colours(const Vector& x) {
    for (Index colour = 0; colour < colour_count_; ++colour) {
        for (Index i = 0; i < weights_.size(); ++i) weights_[i] = colours_[i] == colour ? 1 : 0;
        multiply(x);
        if ((product_.array() != 0 && !taken_.col(colour)).any()) return false;
        for (Index i = 0; i < weights_.size(); ++i) {
            if (colours_[i] != colour) continue;
            const auto gradient = pattern_.col(i).select(product_, 0);
            is_constant_[i] = is_constant_[i] && gradient == gradients_.col(i);
            gradients_.col(i) = gradient;
        }
    }
    return true;
}

void JacobianProbe::check_linear_rows(const Vector& x, const Vector& rows) {
    bool has_changed = false;
    for (Index i = 0; i < rows.size(); ++i) {
        if (!is_constant_[i]) continue;
        const double error = rows[i] - first_rows_[i] - gradients_.col(i).dot(x - first_x_);
        const double terms =
            std::abs(first_rows_[i]) + gradients_.col(i).cwiseAbs().dot(x.cwiseAbs() + first_x_.cwiseAbs());
        is_constant_[i] = std::abs(error) <= Parameters::linear_error * terms;
        has_changed = has_changed || !is_constant_[i];
    }
    if (has_changed) assign_colours();
}

}  // namespace proxlag
