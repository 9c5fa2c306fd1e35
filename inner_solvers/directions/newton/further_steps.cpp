#include "inner_solvers/directions/newton/further_steps.hpp"

#include <random>

#include "core/numeric.hpp"

namespace proxlag {

void FurtherSteps::reserve(const StepModel& model) {
    system_.resize(model.variables() + model.rows());
    for (Vector* vector : {&step_, &trial_, &best_, &direction_}) vector->resize(model.variables());
    for (Vector* vector : {&rows_at_point_, &row_slopes_}) vector->resize(model.rows());
}

double FurtherSteps::total(const Context& context, ConstVectorRef point) {
    return context.subproblem.value(point) + context.subproblem.nonsmooth().value(point);
}

bool FurtherSteps::move_on_face(const Context& context, ConstVectorRef point, ConstVectorRef move) {
    bool is_whole = true;
    for (Index j = 0; j < point.size(); ++j) {
        const Piece& piece = context.model.pieces[j];
        const double wanted = point[j] + move[j];
        const bool crosses_kink = piece.kink > 0 && wanted * point[j] < 0;
        trial_[j] = clip(crosses_kink ? 0 : wanted, piece.lower, piece.upper);
        is_whole = is_whole && trial_[j] == wanted;
    }
    return is_whole;
}

void FurtherSteps::follow_chords(const Context& context, double tolerance, VectorRef point) {
    constexpr int most_steps = 4;
    const auto& [subproblem, model, set, from] = context;
    const Index n = model.variables();
    double before = set.initial_residual;
    double value = total(context, point);
    for (int left = most_steps; left > 0; --left) {
        subproblem.lagrangian_gradient(point, set.multipliers, system_.head(n));
        subproblem.row_change(point, system_.tail(model.rows()));
        step_ = point - from.x_bar;
        const double residual = set.residual(model, step_, system_);
        // The chord method's rate is about twice what the Newton step achieved.
        const double rate = (left == most_steps ? 2 : 1) * residual / std::exchange(before, residual);
        if (residual <= 0.5 * tolerance || !(rate < 0.5 && residual * std::pow(rate, left) <= tolerance))
            return;
        // The next step refines this one anyway.
        model.solve(system_, infinity);
        if (!move_on_face(context, point, system_.head(n))) return;
        const double lower = total(context, trial_);
        if (!(lower <= value + from.round_off)) return;
        value = lower;
        point = trial_;
        set.multipliers += system_.tail(model.rows());
    }
}

double FurtherSteps::lowest_curvature(const Context& context) {
    constexpr int most_iterations = 6;
    StepModel& model = context.model;
    const Index n = model.variables();
    std::minstd_rand random;  // NOLINT(cert-msc32-c, cert-msc51-cpp): any fixed start will do.
    for (double& entry : direction_) entry = std::uniform_real_distribution(-1.0, 1.0)(random);
    double curvature = 0;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
        system_.head(n) = direction_.cwiseProduct(model.metric);
        system_.tail(model.rows()).setZero();
        model.solve(system_, 1e-4);
        const auto image = system_.head(n);
        const double squared_length = image.cwiseAbs2().dot(model.metric);
        if (!std::isnormal(squared_length)) return 0;
        curvature =
            image.cwiseProduct(direction_).dot(model.metric) / squared_length - model.regularisation.value();
        direction_ = image / std::sqrt(squared_length);
    }
    return curvature;
}

double FurtherSteps::try_arc(const Context& context, ConstVectorRef point, double length) {
    const auto& [subproblem, model, set, from] = context;
    constexpr int corrections = 2;
    const Index n = model.variables();
    step_ = length * direction_;
    move_on_face(context, point, step_);
    double value = total(context, trial_);
    for (int round = 0; round < corrections && model.rows() > 0 && std::isfinite(value); ++round) {
        auto errors = system_.tail(model.rows());
        subproblem.row_change(trial_, errors);
        errors = rows_at_point_ + length * row_slopes_ - errors;
        system_.head(n).setZero();
        model.solve(system_, 1e-4);
        step_ += system_.head(n);
        move_on_face(context, point, step_);
        value = total(context, trial_);
    }
    return value;
}

bool FurtherSteps::leave_saddle(const Context& context, VectorRef point) {
    const auto& [subproblem, model, set, from] = context;
    const double curvature = lowest_curvature(context);
    if (!(curvature < 0)) return false;
    const double value = total(context, point);
    // The search starts at the length that should gain well more than the Newton step did, and goes outwards,
    // so that it ends in the nearest valley.
    const double wanted = 10 * std::max(from.bar_value + from.bar_nonsmooth - value, 100 * from.round_off);
    const double reach = std::max(1.0, direction_.cwiseAbs().dot(point.cwiseAbs()));
    double length = std::max(std::sqrt(2 * wanted / -curvature), 1e-3 * reach);
    if (length > reach) return false;
    subproblem.row_change(point, rows_at_point_);
    row_slopes_.noalias() = *model.psi->jacobian * direction_;

    double lowest = try_arc(context, point, length);
    if (!(lowest < value - 0.25 * wanted)) lowest = try_arc(context, point, length = -length);
    if (!(lowest < value - 0.25 * wanted)) return false;
    for (double previous = infinity; lowest < previous; lowest = try_arc(context, point, length)) {
        best_ = trial_;
        previous = lowest;
        length *= 3;
        if (std::abs(length) > reach) break;
    }
    point = best_;
    return true;
}

}  // namespace proxlag
