#include "inner_solvers/directions/newton/negative_curvature_step.hpp"

#include <random>

#include "inner_solvers/prox_step.hpp"
#include "support/numeric.hpp"

namespace proxlag {

struct NegativeCurvatureStep::Parameters {
    /// Delta is near the lowest eigenvalue's size, so a few suffice.
    static constexpr int inverse_iterations = 6;
    /// Only a direction is wanted, and values of psi + g check it.
    static constexpr double solve_accuracy = 1e-4;
    /// Second-order corrections, which keep the arc on curved rows.
    static constexpr int corrections = 2;
    /// The first trial aims at this multiple of the Newton step's reduction.
    static constexpr double reduction_factor = 10;
    /// A smaller reduction is no guide to the length.
    static constexpr double min_reduction_in_round_offs = 100;
    /// The fraction of that aim which shows the curvature to be real.
    static constexpr double sufficient_reduction = 0.25;
    /// Saves trials that would hardly move the point.
    static constexpr double min_relative_length = 1e-3;
    /// Lengths grow by this factor, so that the search ends in the nearest valley.
    static constexpr double expansion = 3;
};

void NegativeCurvatureStep::reserve(const StepModel& model) {
    system_.resize(model.variables() + model.rows());
    for (Vector* vector : {&step_, &trial_, &best_, &direction_}) vector->resize(model.variables());
    for (Vector* vector : {&rows_at_point_, &row_slopes_}) vector->resize(model.rows());
}

double NegativeCurvatureStep::lowest_curvature(StepModel& model) {
    const Index n = model.variables();
    std::minstd_rand random;  // NOLINT(cert-msc32-c, cert-msc51-cpp): any fixed start will do.
    for (double& entry : direction_) entry = std::uniform_real_distribution(-1.0, 1.0)(random);
    double curvature = 0;
    for (int iteration = 0; iteration < Parameters::inverse_iterations; ++iteration) {
        system_.head(n) = direction_.cwiseProduct(model.metric);
        system_.tail(model.rows()).setZero();
        model.solve(system_, Parameters::solve_accuracy);
        const auto image = system_.head(n);
        const double squared_length = image.cwiseAbs2().dot(model.metric);
        if (!std::isnormal(squared_length)) return 0;
        curvature =
            image.cwiseProduct(direction_).dot(model.metric) / squared_length - model.regularisation.value();
        direction_ = image / std::sqrt(squared_length);
    }
    return curvature;
}

double NegativeCurvatureStep::try_arc(CurvedSubproblem& subproblem, StepModel& model, ConstVectorRef point,
                                      double length) {
    const Index n = model.variables();
    step_ = length * direction_;
    model.project_step(point, step_, trial_);
    double value = composite_value(subproblem, trial_);
    for (int round = 0; round < Parameters::corrections && model.rows() > 0 && std::isfinite(value);
         ++round) {
        auto errors = system_.tail(model.rows());
        subproblem.row_change(trial_, errors);
        errors = rows_at_point_ + length * row_slopes_ - errors;
        system_.head(n).setZero();
        model.solve(system_, Parameters::solve_accuracy);
        step_ += system_.head(n);
        model.project_step(point, step_, trial_);
        value = composite_value(subproblem, trial_);
    }
    return value;
}

void NegativeCurvatureStep::take(CurvedSubproblem& subproblem, StepModel& model, const ProxStep& from,
                                 VectorRef point) {
    const double curvature = lowest_curvature(model);
    if (!(curvature < 0)) return;
    const double value = composite_value(subproblem, point);
    const double newton_reduction = from.bar_value + from.bar_nonsmooth - value;
    const double aim = Parameters::reduction_factor *
                       std::max(newton_reduction, Parameters::min_reduction_in_round_offs * from.round_off);
    const double longest = std::max(1.0, direction_.cwiseAbs().dot(point.cwiseAbs()));
    double length = std::max(std::sqrt(2 * aim / -curvature), Parameters::min_relative_length * longest);
    if (length > longest) return;
    subproblem.row_change(point, rows_at_point_);
    row_slopes_.noalias() = *model.psi->jacobian * direction_;

    const double sufficient = value - Parameters::sufficient_reduction * aim;
    double lowest = try_arc(subproblem, model, point, length);
    if (!(lowest < sufficient)) lowest = try_arc(subproblem, model, point, length = -length);
    if (!(lowest < sufficient)) return;
    for (double previous = infinity; lowest < previous; lowest = try_arc(subproblem, model, point, length)) {
        best_ = trial_;
        previous = lowest;
        length *= Parameters::expansion;
        if (std::abs(length) > longest) break;
    }
    point = best_;
}

}  // namespace proxlag
