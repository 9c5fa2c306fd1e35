#include "alm/restoration.hpp"

#include <array>

#include "core/numeric.hpp"

namespace proxlag {
namespace {

/// Not zero, so that g keeps its domain.
constexpr double negligible_weight = 0x1p-200;
/// The slope of the violation's norm below which a point counts as stationary.
constexpr double stationary_slope = 1e-7;

}  // namespace

Restoration::Restoration(AugmentedLagrangian& lagrangian, InnerSolver& inner, Referee& referee,
                         StartFinder& starts)
    : lagrangian_(lagrangian),
      inner_(inner),
      referee_(referee),
      starts_(starts),
      trial_(lagrangian.problem().variable_count()),
      gradient_(trial_.size()),
      residual_(trial_.size()),
      no_multipliers_(Vector::Zero(lagrangian.problem().constraint_count())),
      penalties_(no_multipliers_.size()) {}

Restoration::Outcome Restoration::run(VectorRef x, const Request& request) {
    constexpr std::array radii{0.0, 0.0, 0.01, 0.1, 0.5, 1.0, 1.0, 3.0, 10.0};
    Outcome outcome = Outcome::failed;
    double least = infinity;
    for (std::size_t attempt = 0; attempt < radii.size() && !referee_.has_concluded(); ++attempt) {
        trial_ = x;
        if (attempt % 2 == 1) trial_ = request.first_start;
        if (radii[attempt] > 0 && !starts_.perturb(trial_, radii[attempt])) continue;
        const Outcome reached = minimise_violation(request);
        const double violation = normalise(request);
        const bool as_good_and_proven = reached == Outcome::stationary && violation < 1.001 * least;
        if (reached == Outcome::feasible || as_good_and_proven || violation < 0.999 * least) {
            x = trial_;
            least = violation;
            outcome = reached;
        }
        if (outcome == Outcome::feasible) break;
    }
    return outcome;
}

double Restoration::normalise(const Request& request) {
    lagrangian_.value(trial_);
    referee_.violation = referee_.certificate.violation();
    const double norm = referee_.certificate.row_violations().cwiseProduct(request.row_scales).norm();
    penalties_ = request.row_scales.cwiseAbs2() / std::max(norm, 1e-30);
    lagrangian_.set_parameters(negligible_weight, no_multipliers_, penalties_);
    lagrangian_.forget_estimate();
    return norm;
}

Restoration::Outcome Restoration::minimise_violation(const Request& request) {
    constexpr int most_rounds = 8;
    double norm = normalise(request);
    for (int round = 0; round < most_rounds && referee_.violation > request.violation; ++round) {
        referee_.begin_subproblem();
        const Index limit = std::min(request.iterations_per_subproblem, referee_.iterations_left());
        const InnerResult inner = inner_.solve(lagrangian_, trial_, {0.5 * stationary_slope, limit, false});
        referee_.end_subproblem(inner);
        if (referee_.has_concluded() || inner.status == InnerStatus::undefined) return Outcome::failed;
        const double before = std::exchange(norm, normalise(request));
        if (referee_.violation <= request.violation) break;
        if (norm < 0.7 * before) continue;
        return inner.residual <= 10 * stationary_slope ? Outcome::stationary : Outcome::failed;
    }
    return referee_.violation <= request.violation ? Outcome::feasible : Outcome::failed;
}

}  // namespace proxlag
