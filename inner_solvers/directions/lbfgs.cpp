#include "inner_solvers/directions/lbfgs.hpp"

#include "core/numeric.hpp"

namespace proxlag {

void LbfgsDirection::start(Subproblem& subproblem, Index size, const InnerRequest& request) {
    if (!request.keep_memory || size != moves_.rows()) stored_ = newest_ = 0;
    boldness_ = 1;
    moves_.resize(size, memory_);
    changes_.resize(size, memory_);
    curvatures_.resize(memory_);
    coefficients_.resize(memory_);
    direction_.resize(size);
    structured_ = subproblem.nonsmooth().has_pieces();
    free_.resize(structured_ ? size : 0);
}

bool LbfgsDirection::propose(Subproblem& subproblem, const ProxStep& from, double /*threshold*/,
                             VectorRef target) {
    if (structured_) {
        free_.find(subproblem.nonsmooth(), from.x_bar, from.gradient);
        direction_ = free_.slopes;
    } else {
        direction_ = from.gradient + from.subgradient;
    }
    const bool all_free = !structured_ || free_.are_all();
    const bool informed =
        all_free ? apply_inverse_hessian(Vector::Ones(target.size())) : apply_inverse_hessian(free_.mask);
    if (!informed && boldness_ == 1) return false;
    target = from.x - boldness_ * (informed ? 1 : from.step) * direction_;
    if (!all_free) target = (free_.mask.array() > 0).select(target, from.x_bar);
    return true;
}

template <class Free>
bool LbfgsDirection::apply_inverse_hessian(const Free& free) {
    double scale = 0;
    for (Index age = 0; age < stored_; ++age) {
        const Index k = column(age);
        const auto move = moves_.col(k).cwiseProduct(free);
        const auto change = changes_.col(k).cwiseProduct(free);
        curvatures_[k] = move.dot(changes_.col(k));
        const double squared_change = change.squaredNorm();
        if (!(curvatures_[k] > 1e-12 * std::sqrt(squared_change * move.squaredNorm()))) {
            curvatures_[k] = 0;
            continue;
        }
        if (scale == 0) scale = curvatures_[k] / squared_change;
        coefficients_[k] = moves_.col(k).dot(direction_) / curvatures_[k];
        direction_ -= coefficients_[k] * change;
    }
    if (scale == 0) return false;
    direction_ *= scale;
    for (Index age = stored_ - 1; age >= 0; --age) {
        const Index k = column(age);
        if (curvatures_[k] == 0) continue;
        const double correction = coefficients_[k] - changes_.col(k).dot(direction_) / curvatures_[k];
        direction_ += correction * moves_.col(k).cwiseProduct(free);
    }
    return true;
}

void LbfgsDirection::adjust(VectorRef trial) {
    if (structured_) free_.confine(trial);
}

void LbfgsDirection::accept(const ProxStep& from, const ProxStep& to, double fraction) {
    if (memory_ == 0) return;
    direction_ = to.gradient - from.gradient;
    if (structured_) {
        direction_ += free_.curvatures.cwiseProduct(to.x - from.x);
    } else {
        direction_ += to.subgradient - from.subgradient;
    }
    const bool convex = direction_.dot(to.x - from.x) > 0;
    const bool shortened = fraction < 1 && (stored_ > 0 || boldness_ > 1);
    boldness_ = convex || shortened ? 1 : std::min(4 * boldness_, 1e30);
    // The residual mapping changes with the stepsize, and a plain step means that the model failed.
    if (fraction == 0 || (!structured_ && to.step != from.step)) stored_ = 0;
    if (!convex) return;
    newest_ = (newest_ + 1) % memory_;
    stored_ = std::min(stored_ + 1, memory_);
    moves_.col(newest_) = to.x - from.x;
    changes_.col(newest_) = direction_;
}

}  // namespace proxlag
