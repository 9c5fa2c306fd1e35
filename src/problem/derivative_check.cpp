#include "proxlag/derivative_check.hpp"

#include <random>

#include "problem/evaluator.hpp"
#include "problem/validation.hpp"
#include "support/numeric.hpp"

namespace proxlag {
namespace {

/// The least relative error of `claimed` as the slope of `function` along the direction, over several
/// step lengths. A difference within the rounding of the function's values does not count.
template <class Function>
double slope_error(Evaluator& evaluator, ConstVectorRef x, ConstVectorRef direction, ConstVectorRef claimed,
                   Function&& function) {
    if (!all_finite(claimed)) return not_a_number;
    const double least_size = std::max(1e-3 * max_norm(claimed), 1e-6);
    Vector errors = Vector::Constant(claimed.size(), not_a_number);
    for (const double step : {1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-9}) {
        evaluator.move_to(x + step * direction);
        const Vector ahead = function();
        evaluator.move_to(x - step * direction);
        const Vector behind = function();
        for (Index k = 0; k < claimed.size(); ++k) {
            const double slope = (ahead[k] - behind[k]) / (2 * step);
            const double noise =
                step >= 1e-5 ? 4 * epsilon * (std::abs(ahead[k]) + std::abs(behind[k])) / step : 0;
            const double size = std::max({std::abs(slope), std::abs(claimed[k]), least_size});
            if (std::isfinite(slope))
                errors[k] = std::fmin(errors[k], std::max(0.0, std::abs(slope - claimed[k]) - noise) / size);
        }
    }
    return max_norm(errors);
}

}  // namespace

DerivativeErrors check_derivatives(Problem& problem, ConstVectorRef x) {
    check_vector(x, problem.variable_count(), "x", "variables");
    Budget unlimited;
    Evaluator evaluator(problem, unlimited);
    std::mt19937_64 engine(1);
    const auto random_vector = [&engine](Index size) {
        Vector values(size);
        for (double& value : values)
            value = std::uniform_real_distribution(0.5, 1.0)(engine) * (engine() % 2 == 0 ? 1 : -1);
        return values;
    };
    const Vector direction = random_vector(x.size()).cwiseProduct(x.cwiseAbs().cwiseMax(1));
    const Vector y = random_vector(problem.constraint_count());
    const auto error_of = [&](const Vector& claimed, auto&& function) {
        const double error = slope_error(evaluator, x, direction, claimed, function);
        evaluator.move_to(x);
        return error;
    };
    const auto scalar = [](double value) { return Vector::Constant(1, value).eval(); };
    constexpr double weight = 0.75;
    Vector product(x.size());
    const auto lagrangian_gradient = [&] {
        evaluator.jacobian_transpose_product(y, product);
        return Vector(weight * evaluator.gradient() + product);
    };

    DerivativeErrors errors;
    evaluator.move_to(x);
    errors.gradient =
        error_of(scalar(evaluator.gradient().dot(direction)), [&] { return scalar(evaluator.objective()); });
    if (y.size() > 0 && evaluator.has_jacobian() && !evaluator.probes_jacobian()) {
        errors.jacobian = error_of(evaluator.jacobian() * direction, [&] { return evaluator.constraints(); });
    } else if (y.size() > 0) {
        evaluator.jacobian_transpose_product(y, product);
        errors.jacobian_product =
            error_of(scalar(product.dot(direction)), [&] { return scalar(y.dot(evaluator.constraints())); });
    }
    Vector curvature(x.size());
    if (problem.has_hessian_product()) {
        evaluator.hessian_product(weight, y, direction, curvature);
        errors.hessian_product = error_of(curvature, lagrangian_gradient);
    }
    if (evaluator.prepare_hessian()) {
        symmetric_product(evaluator.hessian(weight, y), direction, curvature);
        errors.hessian = error_of(curvature, lagrangian_gradient);
    }
    return errors;
}

}  // namespace proxlag
