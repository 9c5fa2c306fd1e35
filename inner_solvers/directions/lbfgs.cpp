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
    for (Vector* vector : {&free_, &cell_lower_, &cell_upper_, &direction_}) vector->resize(size);
    structured_ = subproblem.nonsmooth().has_pieces();
    pieces_.resize(structured_ ? size : 0);
}

bool LbfgsDirection::propose(Subproblem& subproblem, const ProxStep& from, double /*threshold*/,
                             VectorRef target) {
    if (structured_) {
        find_free_variables(subproblem, from);
    } else {
        direction_ = from.gradient + from.subgradient;
    }
    const bool all_free = !structured_ || free_.sum() == static_cast<double>(free_.size());
    const bool informed =
        all_free ? apply_inverse_hessian(Vector::Ones(free_.size())) : apply_inverse_hessian(free_);
    if (!informed && boldness_ == 1) return false;
    target = from.x - boldness_ * (informed ? 1 : from.step) * direction_;
    if (!all_free) target = (free_.array() > 0).select(target, from.x_bar);
    return true;
}

void LbfgsDirection::find_free_variables(Subproblem& subproblem, const ProxStep& from) {
    subproblem.nonsmooth().pieces(from.x_bar, pieces_.data());
    for (Index j = 0; j < free_.size(); ++j) {
        const Piece& piece = pieces_[j];
        const double x = from.x_bar[j];
        cell_lower_[j] = piece.kink > 0 && x >= 0 ? std::max(piece.lower, 0.0) : piece.lower;
        cell_upper_[j] = piece.kink > 0 && x <= 0 ? std::min(piece.upper, 0.0) : piece.upper;
        const double slope = from.gradient[j] + piece.slope + std::copysign(piece.kink, x);
        // A tiny step can fail to lift a variable off its bound, so the slope has a say too.
        const bool free = slope < 0 ? x < cell_upper_[j] : x > cell_lower_[j];
        free_[j] = free || (x > cell_lower_[j] && x < cell_upper_[j]) ? 1 : 0;
        direction_[j] = free_[j] * slope;
    }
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
    if (structured_) trial = trial.cwiseMax(cell_lower_).cwiseMin(cell_upper_);
}

void LbfgsDirection::accept(const ProxStep& from, const ProxStep& to, double fraction) {
    if (memory_ == 0) return;
    direction_ = to.gradient - from.gradient;
    if (structured_) {
        for (Index j = 0; j < free_.size(); ++j)
            direction_[j] += pieces_[j].curvature * (to.x[j] - from.x[j]);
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
