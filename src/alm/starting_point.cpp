#include "alm/starting_point.hpp"

#include "core/numeric.hpp"
#include "core/text.hpp"

namespace proxlag {
namespace {

Index first_undefined(ConstVectorRef values) {
    return std::ranges::find_if(values, [](double v) { return !std::isfinite(v); }) - values.begin();
}

}  // namespace

StartFinder::StartFinder(AugmentedLagrangian& lagrangian)
    : lagrangian_(lagrangian),
      trial_(lagrangian.problem().variable_count()),
      scratch_(lagrangian.problem().variable_count()) {}

void StartFinder::move_inside(VectorRef x) const {
    constexpr double share = 0.01;
    const NonsmoothSum& g = lagrangian_.nonsmooth();
    for (Index j = 0; j < x.size(); ++j) {
        if (g.covers(j)) continue;
        const double lower = g.lower()[j];
        const double upper = g.upper()[j];
        const auto margin = [&](double bound) {
            return std::isinf(bound) ? 0 : share * std::min(std::max(1.0, std::abs(bound)), upper - lower);
        };
        x[j] = clip(x[j], lower + margin(lower), upper - margin(upper));
    }
}

void StartFinder::scatter(VectorRef x) {
    constexpr double widest_box = 1e3;
    const NonsmoothSum& g = lagrangian_.nonsmooth();
    const double radius = std::pow(10, std::uniform_real_distribution()(random_));
    for (Index j = 0; j < x.size(); ++j) {
        const double centre = clip(x[j], g.lower()[j], g.upper()[j]);
        const double size = std::max(1.0, std::abs(centre));
        const double reach = (g.upper()[j] - g.lower()[j] <= widest_box * size ? widest_box : radius) * size;
        x[j] = std::uniform_real_distribution(std::max(g.lower()[j], centre - reach),
                                              std::min(g.upper()[j], centre + reach))(random_);
    }
}

void StartFinder::jitter(VectorRef x) {
    for (double& entry : x) entry *= std::exp(std::uniform_real_distribution(-1.5, 1.5)(random_));
}

void StartFinder::enter_domain(VectorRef x) {
    if (std::isfinite(lagrangian_.nonsmooth().value(x))) return;
    scratch_ = x;
    lagrangian_.nonsmooth().prox(scratch_, nearly_a_projection, x);
}

bool StartFinder::is_defined(ConstVectorRef x) {
    lagrangian_.gradient(x, scratch_);
    return all_finite(scratch_);
}

bool StartFinder::perturb(VectorRef x, double radius) {
    constexpr int attempts = 8;
    for (int attempt = 0; attempt < attempts; ++attempt) {
        // Most domains hold the positive numbers, so every other attempt moves that way.
        std::uniform_real_distribution<double> move(attempt % 2 == 1 ? 0 : -radius, radius);
        for (Index j = 0; j < x.size(); ++j) trial_[j] = x[j] + move(random_) * std::max(1.0, std::abs(x[j]));
        move_inside(trial_);
        enter_domain(trial_);
        if (is_defined(trial_)) {
            x = trial_;
            return true;
        }
    }
    return false;
}

bool StartFinder::recover(VectorRef x) {
    for (const double radius : {1e-2, 1e-1, 1.0, 3.0, 10.0, 100.0, 1e4}) {
        if (perturb(x, radius)) return true;
    }
    return false;
}

std::string StartFinder::describe_undefined(ConstVectorRef x) {
    Evaluator& evaluator = lagrangian_.evaluator;
    const Problem& problem = lagrangian_.problem();
    const Index m = problem.constraint_count();
    lagrangian_.value(x);
    if (const Index i = first_undefined(evaluator.constraints()); i < m) {
        return concat("constraint ", problem.constraint_name(i), " is undefined");
    }
    if (!std::isfinite(evaluator.objective())) return "the objective is undefined";
    if (const Index j = first_undefined(evaluator.gradient()); j < x.size()) {
        return concat("the objective's derivative by ", problem.variable_name(j), " is undefined");
    }
    Index row = m;
    if (evaluator.has_jacobian()) {
        const SparseMatrix& jacobian = evaluator.jacobian();
        const Index entry = first_undefined(entries_of(jacobian));
        if (entry < jacobian.nonZeros()) row = jacobian.innerIndexPtr()[entry];
    } else {
        for (row = 0; row < m; ++row) {
            evaluator.jacobian_transpose_product(Vector::Unit(m, row), scratch_);
            if (!all_finite(scratch_)) break;
        }
    }
    if (row == m) return "the penalised objective overflows";
    return concat("the derivative of constraint ", problem.constraint_name(row), " is undefined");
}

}  // namespace proxlag
