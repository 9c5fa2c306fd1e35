#include "inner_solvers/directions/anderson.hpp"

#include "support/numeric.hpp"

namespace proxlag {

void AndersonDirection::start(Subproblem& subproblem, Index size, const InnerRequest& /*request*/) {
    point_changes_.resize(size, memory_);
    residual_changes_.resize(size, memory_);
    residual_.resize(size);
    weights_.resize(memory_);
    pieces_.resize(subproblem.nonsmooth().has_pieces() ? size : 0);
    restart();
}

void AndersonDirection::restart() {
    next_ = stored_ = 0;
    gram_.setIdentity(memory_, memory_);
}

bool AndersonDirection::propose(Subproblem& subproblem, const ProxStep& from, double /*threshold*/,
                                VectorRef target) {
    if (stored_ == 0) return false;
    if (!pieces_.empty()) subproblem.nonsmooth().pieces(from.x_bar, pieces_.data());
    residual_ = from.gradient + from.subgradient;
    weights_.setZero();
    weights_.head(stored_).noalias() = residual_changes_.leftCols(stored_).transpose() * residual_;
    factor_.compute(gram_).solveInPlace(weights_);
    target.noalias() = point_changes_.leftCols(stored_) * weights_.head(stored_);
    // Like Newton's method it heads for any stationary point, so an uphill proposal is turned round.
    target = from.x_bar - std::copysign(1.0, residual_.dot(target)) * target;
    return true;
}

void AndersonDirection::adjust(VectorRef trial) {
    for (Index j = 0; j < count(pieces_); ++j) trial[j] = clip(trial[j], pieces_[j].lower, pieces_[j].upper);
}

void AndersonDirection::accept(const ProxStep& from, const ProxStep& to, double fraction) {
    constexpr double regularisation = 1e-10;
    // The map changes with the stepsize.
    if (to.step != from.step) return restart();
    if (fraction == 0) restart();
    residual_ = (to.gradient - from.gradient) + (to.subgradient - from.subgradient);
    const double length = residual_.norm();
    if (memory_ == 0 || !std::isnormal(length)) return;
    residual_changes_.col(next_) = residual_ / length;
    point_changes_.col(next_) = (to.x_bar - from.x_bar) / length;
    stored_ = std::max(stored_, next_ + 1);
    for (Index k = 0; k < stored_; ++k)
        gram_(k, next_) = gram_(next_, k) = residual_changes_.col(k).dot(residual_changes_.col(next_));
    gram_(next_, next_) += regularisation;
    // More differences than variables cannot be independent.
    next_ = (next_ + 1) % std::min(memory_, residual_.size());
}

}  // namespace proxlag
