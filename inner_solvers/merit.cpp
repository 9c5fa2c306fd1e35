#include "inner_solvers/merit.hpp"

#include <algorithm>

namespace proxlag {

Merit::Merit(const Options::Inner& options)
    : kind_(options.merit), weight_(options.merit_weight), recent_(options.merit_memory + 1) {}

void Merit::start(double value) {
    reference_ = value;
    std::ranges::fill(recent_, value);
}

void Merit::add(double value) {
    if (kind_ == MeritKind::max) {
        recent_[oldest_] = value;
        oldest_ = (oldest_ + 1) % recent_.size();
        reference_ = std::ranges::max(recent_);
    } else if (kind_ == MeritKind::average) {
        // A value that passed only within round-off must not leave the reference below it.
        reference_ = std::max(value, (1 - weight_) * reference_ + weight_ * value);
    } else {
        reference_ = value;
    }
}

}  // namespace proxlag
