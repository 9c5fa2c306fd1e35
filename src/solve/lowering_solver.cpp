#include "solve/lowering_solver.hpp"

#include "problem/validation.hpp"
#include "support/numeric.hpp"
#include "support/work.hpp"

namespace proxlag {
namespace {

using Kinks = model::Lowering::Kinks;

/// A tighter solve aims this far below the tolerance, since its rows' errors may add up differently.
constexpr double tightening_margin = 0.1;

// A user's own parts were written for the variables that the user declared.
Kinks first_choice(const Options& options, const Extensions& extensions) {
    return options.lowering && !has_own_parts(extensions) ? Kinks::lowered : Kinks::kept;
}

}  // namespace

LoweringSolver::Form::Form(Problem& problem, Kinks kinks, const Options& options, Extensions extensions)
    : problem_(problem),
      options_(options),
      extensions_(std::move(extensions)),
      lowering_(model::Lowering::if_needed(problem, kinks)) {
    if (lowering_ && extensions_.progress) {
        extensions_.progress = [report = extensions_.progress,
                                n = problem.variable_count()](const Progress& now) {
            return report({now.iteration, now.outer_iteration, now.x.head(n), now.objective, now.violation,
                           now.stationarity, now.seconds});
        };
    }
    for (std::shared_ptr<Problem>& copy : extensions_.copies) {
        const std::shared_ptr<model::Lowering> lowered = model::Lowering::if_needed(*copy, kinks);
        if (!lowered) continue;
        lowered_copies_.push_back(lowered);
        // The lowered copy refers to the given one, which must live as long.
        copy = std::shared_ptr<Problem>(copy, &lowered->problem());
    }
    solver_.emplace(lowering_ ? lowering_->problem() : problem, options, extensions_);
}

const Result& LoweringSolver::Form::solve(const WarmPoint* warm, double seconds) {
    if (!lowering_) return solver_->solve(warm, seconds);
    const Result& lowered = solve_lowered(warm, seconds);
    const auto misses_rows = [this](const Result& result) {
        return result.status == Status::solved && result.residuals.violation > options_.constraint_tolerance;
    };
    const Result& first = lowering_->translate(lowered);
    if (!misses_rows(first)) return first;
    Result& second =
        lowering_->translate(tighten(lowered, first.residuals.violation, seconds - first.seconds));
    if (misses_rows(second)) {
        second.status = Status::stalled;
        second.message = "the errors of many kinks add up to more than the constraint tolerance";
    }
    return second;
}

const Result& LoweringSolver::Form::solve_lowered(const WarmPoint* warm, double seconds) {
    check_bounds(problem_);
    if (warm == nullptr) check_vector(problem_.start, problem_.variable_count(), "start", "variables");
    lowering_->synchronise();
    for (const auto& copy : lowered_copies_) copy->synchronise();
    if (warm == nullptr) return solver_->solve(nullptr, seconds);

    check_warm_point(problem_, *warm);
    const auto pad = [this](ConstVectorRef given, Vector& padded) -> const Vector& {
        padded.setZero(lowering_->problem().variable_count());
        if (given.size() == problem_.variable_count()) padded.head(given.size()) = given;
        return padded;
    };
    const WarmPoint lifted{
        lowering_->lift_warm_point(warm->x), lowering_->lift_multipliers(warm->multipliers),
        pad(warm->lower_multipliers, lower_multipliers_), pad(warm->upper_multipliers, upper_multipliers_)};
    return solver_->solve(&lifted, seconds);
}

// Each kink's row is within the tolerance, but a row that sums many of them need not be.
const Result& LoweringSolver::Form::tighten(const Result& lowered, double violation, double seconds) {
    Options options = options_;
    options.constraint_tolerance *=
        tightening_margin * std::min(1.0, lowered.residuals.violation / violation);
    options.constraint_tolerance = std::max(options.constraint_tolerance, epsilon);
    const WarmPoint warm{lowered.x, lowered.multipliers, lowered.lower_bound_multipliers,
                         lowered.upper_bound_multipliers};
    tightened_ =
        ProblemSolver(lowering_->problem(), options, extensions_).solve(&warm, std::max(0.0, seconds));
    add_earlier_work(tightened_, lowered);
    return tightened_;
}

LoweringSolver::LoweringSolver(Problem& problem, const Options& options, const Extensions& extensions)
    : problem_(problem),
      options_(options),
      extensions_(extensions),
      first_(problem, first_choice(options, extensions), options, extensions) {}

LoweringSolver::Form& LoweringSolver::form_with_kinks() {
    if (!with_kinks_) with_kinks_.emplace(problem_, Kinks::kept, options_, extensions_);
    return *with_kinks_;
}

const Result& LoweringSolver::solve(const WarmPoint* warm) {
    if (!first_.has_lowered_kinks()) return first_.solve(warm, options_.time_limit);
    if (!first_.is_exact()) return form_with_kinks().solve(warm, options_.time_limit);
    // The start may be the last result, which the first solve replaces.
    if (warm != nullptr) {
        start_.x = warm->x;
        start_.multipliers = warm->multipliers;
    }
    const Result& lowered = first_.solve(warm, options_.time_limit);
    if (lowered.status != Status::stalled && lowered.status != Status::evaluation_error) return lowered;

    // If no kink holds the solution, the formulas as written may be the easier problem.
    const Vector none;
    const WarmPoint again{start_.x, start_.multipliers, none, none};
    const Result& as_written = form_with_kinks().solve(warm != nullptr ? &again : nullptr,
                                                       std::max(0.0, options_.time_limit - lowered.seconds));
    const bool prevails = as_written.status == Status::solved || as_written.status == Status::interrupted ||
                          lowered.status == Status::evaluation_error;
    combined_ = prevails ? as_written : lowered;
    add_earlier_work(combined_, prevails ? lowered : as_written);
    return combined_;
}

}  // namespace proxlag
