// What a model tells of its external functions and their differences.

#include <algorithm>

#include "model/tape_problem.hpp"
#include "support/numeric.hpp"

namespace proxlag::model {

bool TapeProblem::has_call_with(ExternalCall::Curvature curvature) const {
    return std::ranges::any_of(tape_.calls,
                               [=](const ExternalCall* call) { return call->curvature() == curvature; });
}

bool TapeProblem::has_estimated_hessian() const {
    return has_call_with(ExternalCall::Curvature::estimated) ||
           has_call_with(ExternalCall::Curvature::unknown);
}

void TapeProblem::restart_differences() {
    for (ExternalCall* call : tape_.calls) call->restart();
    tape_.forget_values();
    curvature_weight_.reset();
}

bool TapeProblem::has_differences() const {
    return std::ranges::any_of(tape_.calls,
                               [](const ExternalCall* call) { return call->differences() != nullptr; });
}

bool TapeProblem::refine_differences(bool has_stalled) {
    bool has_refined = false;
    for (const ExternalCall* call : tape_.calls)
        has_refined =
            (call->differences() != nullptr && call->differences()->refine(has_stalled)) || has_refined;
    if (!has_refined) return false;
    for (Stage& stage : tape_.stages) stage.partials_are_current = false;
    curvature_weight_.reset();
    return true;
}

bool TapeProblem::has_rough_differences() const {
    return std::ranges::any_of(tape_.calls, [](const ExternalCall* call) {
        return call->differences() != nullptr && call->differences()->is_rough();
    });
}

bool TapeProblem::has_doubtful_differences() const {
    return std::ranges::any_of(tape_.calls, [](const ExternalCall* call) {
        return call->differences() != nullptr && call->differences()->is_doubtful();
    });
}

void TapeProblem::hold_jacobians(bool holds) {
    for (ExternalCall* call : tape_.calls) call->holds_jacobian = holds;
    for (Stage& stage : tape_.stages) stage.partials_are_current = false;
}

// Errors that cancel on their way to the variables are understated, which excuses less.
void TapeProblem::gradient_errors(double weight, ConstVectorRef y, ErrorSources sources, VectorRef out) {
    pull_back_lagrangian(weight, y.head(constraint_count()));
    noise_weights_ = adjoints_ / weight;
    errors_.setZero();
    for (ExternalCall* call : tape_.calls) call->add_errors(adjoints_, sources, errors_);
    tape_.pull_back(errors_, count(tape_.stages) - 2);
    out = errors_.head(variable_count()).cwiseAbs();
}

// New adjoints would cost a Jacobian.
double TapeProblem::value_noise(double weight, ConstVectorRef /*y*/) {
    double noise = 0;
    for (const ExternalCall* call : tape_.calls) {
        if (call->differences() != nullptr)
            noise += call->differences()->noise(noise_weights_.segment(call->first_row(), call->rows()));
    }
    return weight * noise;
}

}  // namespace proxlag::model
