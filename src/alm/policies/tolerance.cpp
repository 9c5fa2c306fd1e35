#include <algorithm>
#include <cmath>

#include "alm/policies/built_in.hpp"

namespace proxlag {
namespace {

class FixedTolerance final : public TolerancePolicy {
public:
    double first(double final_tolerance, double /*penalty*/) override { return final_tolerance; }
    double next(const OuterState& state, double /*penalty*/) override { return state.final_tolerance; }
};

class GeometricTolerance : public TolerancePolicy {
public:
    explicit GeometricTolerance(const Options::InnerTolerance& options) : options_(options) {}

    double first(double final_tolerance, double /*penalty*/) override {
        return std::max(options_.initial, final_tolerance);
    }
    double next(const OuterState& state, double /*penalty*/) override {
        return std::max(options_.factor * state.tolerance, state.final_tolerance);
    }

private:
    Options::InnerTolerance options_;
};

/// Falls at least geometrically, and at once to what the constraints have already reached.
class FeasibilityTolerance final : public GeometricTolerance {
public:
    using GeometricTolerance::GeometricTolerance;

    double next(const OuterState& state, double penalty) override {
        return std::min(GeometricTolerance::next(state, penalty),
                        std::max(state.violation, state.final_tolerance));
    }
};

/// Conn, Gould and Toint's rule: the multipliers move only when the violation has met a target, and both
/// target and tolerance then tighten by powers of the penalty. Otherwise both start again from it.
class LancelotTolerance final : public TolerancePolicy {
public:
    double first(double final_tolerance, double penalty) override {
        target_ = std::pow(floored(penalty), -restart_exponent);
        return std::max(1 / floored(penalty), final_tolerance);
    }

    // A target below the final tolerance would hold back the multipliers for nothing.
    bool accepts_multipliers(const OuterState& state) override {
        return state.violation <= std::max(target_, state.final_tolerance);
    }

    double next(const OuterState& state, double penalty) override {
        if (!accepts_multipliers(state)) return first(state.final_tolerance, penalty);
        target_ *= std::pow(floored(penalty), -tightening_exponent);
        return std::max(state.tolerance / floored(penalty), state.final_tolerance);
    }

private:
    /// LANCELOT's values. Its first penalty is the least at which the rule tightens anything.
    static constexpr double restart_exponent = 0.1, tightening_exponent = 0.9, least_penalty = 10;

    static double floored(double penalty) { return std::max(penalty, least_penalty); }

    double target_ = 1;
};

}  // namespace

std::shared_ptr<TolerancePolicy> make_tolerance_policy(const Options::InnerTolerance& options) {
    switch (options.policy) {
        case ToleranceKind::fixed: return std::make_shared<FixedTolerance>();
        case ToleranceKind::geometric: return std::make_shared<GeometricTolerance>(options);
        case ToleranceKind::lancelot: return std::make_shared<LancelotTolerance>();
        default: return std::make_shared<FeasibilityTolerance>(options);
    }
}

}  // namespace proxlag
