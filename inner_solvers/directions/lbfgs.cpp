#include "inner_solvers/directions/lbfgs.hpp"

#include "problem/curved_subproblem.hpp"
#include "support/numeric.hpp"

namespace proxlag {
namespace {

struct LbfgsParameters {
    /// A pair is left out unless the cosine between its step and its change of gradient is above this.
    static constexpr double least_cosine = 1e-12;
    /// Without positive curvature there is no natural length, so whole steps grow by this factor.
    static constexpr double expansion = 4, largest_expansion = 1e30;
    /// The search: its Armijo constant, the limits of each cut, and its trials.
    static constexpr double armijo = 1e-4, least_cut = 0.1, most_cut = 0.5;
    static constexpr int most_trials = 10;
};

}  // namespace

void LbfgsDirection::start(Subproblem& subproblem, Index size, const InnerRequest& request) {
    if (!request.keep_memory || size != steps_.rows()) stored_ = newest_ = 0;
    expansion_ = 1;
    searches_ = may_continue_ && subproblem.curved() != nullptr && subproblem.curved()->has_only_bounds();
    has_searched_ = false;
    steps_.resize(size, memory_);
    gradient_changes_.resize(size, memory_);
    usable_.reserve(memory_);
    direction_.resize(size);
    structured_ = subproblem.nonsmooth().has_pieces();
    free_.resize(structured_ ? size : 0);
    if (!structured_) everywhere_.setOnes(size);
}

bool LbfgsDirection::propose(Subproblem& subproblem, const ProxStep& from, double /*threshold*/,
                             VectorRef target) {
    has_searched_ = false;
    if (structured_) {
        free_.find(subproblem.nonsmooth(), from.x_bar, from.gradient);
        direction_ = free_.slopes;
    } else {
        direction_ = from.gradient + from.subgradient;
    }
    const bool all_free = !structured_ || free_.are_all();
    const bool has_pairs = apply_inverse_hessian();
    if (!has_pairs && expansion_ == 1) return false;
    target = from.x - expansion_ * (has_pairs ? 1 : from.step) * direction_;
    if (!all_free) target = (free_.mask.array() > 0).select(target, from.x_bar);
    has_searched_ = searches_ && has_pairs && expansion_ == 1 && search(subproblem, from, target);
    return true;
}

bool LbfgsDirection::search(Subproblem& subproblem, const ProxStep& from, VectorRef target) {
    direction_ = target - from.x;
    double length = 1;
    for (int trial = 0; trial < LbfgsParameters::most_trials; ++trial) {
        target = from.x + length * direction_;
        free_.confine(target);
        const double slope = from.gradient.dot(target - from.x);
        const double change = slope < 0 ? or_infinite(subproblem.value(target) - from.value) : infinity;
        if (change <= LbfgsParameters::armijo * slope + from.round_off) return true;
        length *= clip(slope / (2 * (slope - change)), LbfgsParameters::least_cut, LbfgsParameters::most_cut);
    }
    target = from.x + direction_;
    return false;
}

// The two-loop recursion. Each update shares its pass over the direction with the next product.
bool LbfgsDirection::apply_inverse_hessian() {
    const Index size = direction_.size();
    const double* const mask = structured_ ? free_.mask.data() : everywhere_.data();
    double scale = 0;
    usable_.clear();
    for (Index age = 0; age < stored_; ++age) {
        const Index k = column(age);
        const auto [curvature, squared_step, squared_change] =
            kernels::pair_products(steps_.col(k).data(), gradient_changes_.col(k).data(), mask, size);
        if (!(curvature > LbfgsParameters::least_cosine * std::sqrt(squared_change * squared_step))) continue;
        if (usable_.empty()) scale = curvature / squared_change;
        usable_.push_back({steps_.col(k).data(), gradient_changes_.col(k).data(), curvature, 0});
    }
    if (usable_.empty()) return false;
    double* const d = direction_.data();
    double product = kernels::dot(usable_.front().step, d, size);
    for (auto pair = usable_.begin(); pair != usable_.end(); ++pair) {
        pair->coefficient = product / pair->curvature;
        const double* const next = pair + 1 == usable_.end() ? pair->change : pair[1].step;
        product = kernels::add_then_dot(-pair->coefficient, pair->change, mask, d, next, size);
    }
    direction_ *= scale;
    product *= scale;
    for (auto pair = usable_.rbegin(); pair != usable_.rend(); ++pair) {
        const double* const next = pair + 1 == usable_.rend() ? pair->step : pair[1].change;
        product = kernels::add_then_dot(pair->coefficient - product / pair->curvature, pair->step, mask, d,
                                        next, size);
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
    const bool shortened = fraction < 1 && (stored_ > 0 || expansion_ > 1);
    expansion_ = convex || shortened
                     ? 1
                     : std::min(LbfgsParameters::expansion * expansion_, LbfgsParameters::largest_expansion);
    // The residual mapping changes with the stepsize, and a plain step means that the model failed.
    if (fraction == 0 || (!structured_ && to.step != from.step)) stored_ = 0;
    if (!convex) return;
    newest_ = (newest_ + 1) % memory_;
    stored_ = std::min(stored_ + 1, memory_);
    steps_.col(newest_) = to.x - from.x;
    gradient_changes_.col(newest_) = direction_;
}

}  // namespace proxlag
