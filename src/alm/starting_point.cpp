#include "alm/starting_point.hpp"

#include <array>

#include "support/numeric.hpp"
#include "support/text.hpp"

namespace proxlag {

struct StartFinder::Parameters {
    /// Of a bound's size or of the range, as Ipopt's bound_push and bound_frac.
    static constexpr double interior_fraction = 0.01;
    /// Tried in turn if that leads to a plateau.
    static constexpr std::array smaller_fractions{1e-6, 1e-10};
    /// A function whose slope accounts for a smaller relative change is flat.
    static constexpr double flat_change = 1e-10;
    /// A range that is wider, relative to the start, stands for no bounds.
    static constexpr double widest_box = 1e3;
    /// The largest logarithm of a random factor: enough to reorder entries of like size.
    static constexpr double jitter = 1.5;
    /// Random points tried at each distance, and the relative distances tried around an undefined start.
    static constexpr int draws = 8;
    static constexpr std::array recovery_radii{1e-2, 1e-1, 1.0, 3.0, 10.0, 100.0, 1e4};
};

namespace {

Index first_undefined(ConstVectorRef values) {
    return std::ranges::find_if(values, [](double v) { return !std::isfinite(v); }) - values.begin();
}

}  // namespace

StartFinder::StartFinder(AugmentedLagrangian& lagrangian)
    : lagrangian_(lagrangian),
      trial_(lagrangian.problem().variable_count()),
      nearer_(trial_.size()),
      scratch_(lagrangian.problem().variable_count()) {}

void StartFinder::move_inside(VectorRef x, double fraction) const {
    const NonsmoothSum& g = lagrangian_.nonsmooth();
    for (Index j = 0; j < x.size(); ++j) {
        if (g.covers(j)) continue;
        const double lower = g.lower()[j];
        const double upper = g.upper()[j];
        // A start that is already inside tells how large the variable is.
        const double size = lower < x[j] && x[j] < upper && x[j] != 0 ? std::min(1.0, std::abs(x[j])) : 1;
        const auto margin = [&](double bound) {
            return std::isinf(bound) ? 0
                                     : fraction * std::min(std::max(size, std::abs(bound)), upper - lower);
        };
        x[j] = clip(x[j], lower + margin(lower), upper - margin(upper));
    }
}

void StartFinder::move_inside(VectorRef x) {
    trial_ = x;
    move_inside(x, Parameters::interior_fraction);
    // A variable of a small size may be thrown past all that depends on it, on to a plateau.
    for (const double fraction : Parameters::smaller_fractions) {
        if (!is_on_plateau(x)) return;
        nearer_ = trial_;
        move_inside(nearer_, fraction);
        if (!is_on_plateau(nearer_) && std::isfinite(lagrangian_.value(nearer_))) x = nearer_;
    }
}

bool StartFinder::is_on_plateau(ConstVectorRef x) {
    Evaluator& evaluator = lagrangian_.evaluator;
    if (x == trial_ || !std::isfinite(lagrangian_.value(x))) return false;
    const double flat = Parameters::flat_change * std::abs(evaluator.objective());
    for (Index j = 0; j < x.size(); ++j) {
        const double move = std::abs(x[j] - trial_[j]);
        if (move == 0 || !(move * std::abs(evaluator.gradient()[j]) <= flat)) continue;
        if (!evaluator.has_jacobian()) return true;
        bool moves_a_row = false;
        for (SparseMatrix::InnerIterator entry(evaluator.jacobian(), j); entry && !moves_a_row; ++entry) {
            moves_a_row = !(move * std::abs(entry.value()) <=
                            Parameters::flat_change * std::abs(evaluator.constraints()[entry.index()]));
        }
        if (!moves_a_row) return true;
    }
    return false;
}

void StartFinder::scatter(VectorRef x) {
    const NonsmoothSum& g = lagrangian_.nonsmooth();
    const double radius = std::pow(10, std::uniform_real_distribution()(random_));
    for (Index j = 0; j < x.size(); ++j) {
        const double centre = clip(x[j], g.lower()[j], g.upper()[j]);
        const double size = std::max(1.0, std::abs(centre));
        const double reach =
            (g.upper()[j] - g.lower()[j] <= Parameters::widest_box * size ? Parameters::widest_box : radius) *
            size;
        x[j] = std::uniform_real_distribution(std::max(g.lower()[j], centre - reach),
                                              std::min(g.upper()[j], centre + reach))(random_);
    }
}

void StartFinder::jitter(VectorRef x) {
    for (double& entry : x)
        entry *= std::exp(std::uniform_real_distribution(-Parameters::jitter, Parameters::jitter)(random_));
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
    for (int attempt = 0; attempt < Parameters::draws; ++attempt) {
        // Most domains hold the positive numbers, so every other attempt moves that way.
        std::uniform_real_distribution<double> move(attempt % 2 == 1 ? 0 : -radius, radius);
        for (Index j = 0; j < x.size(); ++j) trial_[j] = x[j] + move(random_) * std::max(1.0, std::abs(x[j]));
        move_inside(trial_, Parameters::interior_fraction);
        enter_domain(trial_);
        if (is_defined(trial_)) {
            x = trial_;
            return true;
        }
    }
    return false;
}

bool StartFinder::recover(VectorRef x) {
    for (const double radius : Parameters::recovery_radii) {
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
