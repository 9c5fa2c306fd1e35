#include <algorithm>

#include "alm/policies/built_in.hpp"

namespace proxlag {
namespace {

/// Asks for no more accuracy than the constraints have yet reached.
class FeasibilityTolerance final : public TolerancePolicy {
public:
    explicit FeasibilityTolerance(const Options::InnerTolerance& options) : options_(options) {}

    double first(double final_tolerance, double /*penalty*/) override {
        return std::max(options_.initial, final_tolerance);
    }

    double next(const OuterState& state, double /*penalty*/) override {
        return std::max(std::min(options_.factor * state.tolerance, state.violation), state.final_tolerance);
    }

private:
    Options::InnerTolerance options_;
};

}  // namespace

std::shared_ptr<TolerancePolicy> make_tolerance_policy(const Options::InnerTolerance& options) {
    return std::make_shared<FeasibilityTolerance>(options);
}

}  // namespace proxlag
