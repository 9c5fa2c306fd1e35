#include "steppers/barrier/barrier_line_search.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct BarrierLineSearch::Parameters {
    /// Second-order corrections go on while each leaves at most this much of the infeasibility.
    static constexpr int most_corrections = 4;
    static constexpr double correction_rate = 0.99;
    static constexpr double armijo = 1e-4, shortest_step = 1e-10;
    /// A smaller relative step is round-off, which no line search can judge.
    static constexpr double negligible_step = 10 * epsilon;
    /// A slack follows its row if that takes less than this fraction of its distance to a bound.
    static constexpr double slack_room = 0.5;
};

double BarrierLineSearch::try_longest(const BarrierStep& step, double shortest) {
    const double length = iterate_.longest_step(step);
    // Newton's model of such a problem is exact.
    if (iterate_.subproblem.is_convex_quadratic()) return move_trial(step, length) ? length : 0;
    if (length < shortest || !move_trial(step, length)) return 0;
    filter.begin_search(values_at(iterate_.point), slope(step, iterate_.point.r));
    return filter.accepts(values_at(trial), length) ? length : 0;
}

double BarrierLineSearch::search(BarrierStep& step, BarrierStep& spare) {
    const double length = search_by_filter(step, spare);
    return length > 0 ? length : search_on_penalty(step);
}

double BarrierLineSearch::search_by_filter(BarrierStep& step, BarrierStep& spare) {
    const BarrierPoint& point = iterate_.point;
    const double longest = iterate_.longest_step(step);
    if ((step.v.array().abs() <= Parameters::negligible_step * (1 + point.v.array().abs())).all())
        return move_trial(step, longest) ? longest : 0;
    const Filter::Values present = values_at(point);
    const double shortest =
        std::max(filter.begin_search(present, slope(step, point.r)), Parameters::shortest_step);
    for (double length = longest; length > 0 && length >= std::min(shortest, longest); length /= 2) {
        if (!move_trial(step, length)) continue;
        if (filter.accepts(values_at(trial), length)) return length;
        if (length < longest || trial.infeasibility() < present.infeasibility ||
            iterate_.subproblem.has_linear_rows())
            continue;
        if (const double corrected = correct(length, spare); corrected > 0) {
            std::swap(step, spare);
            return corrected;
        }
    }
    return 0;
}

double BarrierLineSearch::correct(double length, BarrierStep& corrected) {
    const Vector& r = iterate_.point.r;
    corrected_gaps_ = iterate_.point.gaps;
    double corrected_length = length;
    for (int round = 0; round < Parameters::most_corrections; ++round) {
        const double before = trial.infeasibility();
        corrected_gaps_ = r + corrected_length * (corrected_gaps_ - r) + (trial.gaps - trial.r);
        if (!system_.solve(corrected_gaps_, corrected)) break;
        corrected_length = iterate_.longest_step(corrected);
        if (!move_trial(corrected, corrected_length)) break;
        if (filter.accepts(values_at(trial), length)) return corrected_length;
        if (trial.infeasibility() > Parameters::correction_rate * before) break;
    }
    return 0;
}

double BarrierLineSearch::search_on_penalty(const BarrierStep& step) {
    const BarrierSubproblem& subproblem = iterate_.subproblem;
    const BarrierPoint& point = iterate_.point;
    const double present = subproblem.merit(point, point.gaps);
    const double descent = std::min(0.0, slope(step, point.gaps));
    for (double length = iterate_.longest_step(step); length >= Parameters::shortest_step; length /= 2) {
        if (move_trial(step, length) &&
            subproblem.merit(trial, trial.gaps) <= present + Parameters::armijo * length * descent) {
            filter.clear();
            return length;
        }
    }
    return 0;
}

bool BarrierLineSearch::move_trial(const BarrierStep& step, double length) {
    const BarrierSubproblem& subproblem = iterate_.subproblem;
    const BarrierPoint& point = iterate_.point;
    trial.v.resize(point.v.size());
    for (Index j = 0; j < point.v.size(); ++j) {
        const double moved = point.v[j] + length * step.v[j];
        // Rounding must not put an entry on its bound.
        trial.v[j] = moved > subproblem.lower[j] && moved < subproblem.upper[j] ? moved : point.v[j];
    }
    trial.r = point.r + length * step.r;
    if (!subproblem.evaluate(trial)) return false;
    if (!subproblem.has_linear_rows()) reset_slacks();
    return true;
}

// The curvature of a row that is well inside its bounds is no infeasibility, and must not cut the step.
void BarrierLineSearch::reset_slacks() {
    const BarrierSubproblem& subproblem = iterate_.subproblem;
    for (Index i = 0, j = subproblem.variables(); i < subproblem.rows(); ++i, ++j) {
        const double move = trial.gaps[i] - trial.r[i];
        const double room = move > 0 ? subproblem.upper[j] - trial.v[j] : trial.v[j] - subproblem.lower[j];
        if (subproblem.is_free[j] == 0 || !(std::abs(move) < Parameters::slack_room * room)) continue;
        trial.v[j] += move;
        trial.gaps[i] -= move;
    }
}

double BarrierLineSearch::slope(const BarrierStep& step, ConstVectorRef r) const {
    const BarrierSubproblem& subproblem = iterate_.subproblem;
    return system_.objective_and_barrier_slope(step.v) +
           (subproblem.estimates + subproblem.penalty * r).dot(iterate_.point.r + step.r - r);
}

Filter::Values BarrierLineSearch::values_at(const BarrierPoint& point) const {
    return {point.infeasibility(), iterate_.subproblem.merit(point, point.r)};
}

}  // namespace proxlag
