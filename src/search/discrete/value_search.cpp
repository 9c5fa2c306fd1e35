#include "search/discrete/value_search.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct ValueSearch::Parameters {
    /// Steps without a new best after which it gives up, for each variable, times `search.effort`.
    static constexpr double patience = 20;
    /// A variable that has moved stays for a step and up to this many more, or up to a tenth of their number.
    static constexpr Index steps_still = 6, variables_per_step_still = 10;
    /// On rho at each step, and how far that may take it from where it began.
    static constexpr double penalty_factor = 1.3, penalty_range = 1e4;
    /// Pricing a move, or its effect on a row, is no vector operation.
    static constexpr double operations_per_price = 20;
};

template <class Visit>
void ValueSearch::for_each_row(Index j, Visit&& visit) const {
    if (entries_.size() == 0) return;
    const Evaluator& evaluator = local_.lagrangian.evaluator;
    const SparseMatrix& pattern = evaluator.last_jacobian();
    for (Index p = pattern.outerIndexPtr()[j]; p < pattern.outerIndexPtr()[j + 1]; ++p) {
        const Index i = pattern.innerIndexPtr()[p];
        if (model_.is_discrete_row(i) && entries_[p] != 0) visit(i, entries_[p] / evaluator.units()[j]);
    }
}

double ValueSearch::violation(Index i, double value) const {
    const double distance =
        std::abs(value - clip(value, on_branch_->constraint_lower[i], on_branch_->constraint_upper[i]));
    return distance > local_.options.constraint_tolerance ? distance / row_slopes_[i] : 0;
}

ValueSearch::Move ValueSearch::price(Index d, int alternative) const {
    const Problem& problem = local_.lagrangian.problem();
    const Index j = disjunctions_[d].variables[0];
    const double x = model_.point()[j];
    const double slope = model_.slope(j);
    const double curvature = model_.curvature(j);
    const Interval interval = disjunctions_[d].intervals[alternative];
    const double wanted = curvature > model_.least_curvature(j) ? x - slope / curvature : x;
    Move move{
        d, alternative,
        clip(wanted, std::max(interval.lower, problem.lower[j]), std::min(interval.upper, problem.upper[j]))};
    const double step = move.target - x;
    move.change = step * (slope + step * curvature / 2);
    for_each_row(j, [&](Index i, double entry) {
        move.violation_change += violation(i, rows_[i] + entry * step) - violation(i, rows_[i]);
    });
    move.price = move.change + penalty_ * move.violation_change;
    return move;
}

// Besides a variable's neighbouring intervals, only the one at the model's minimum and the ends can be best.
ValueSearch::Move ValueSearch::best_move() const {
    Move best;
    for (Index d = 0; d < disjunctions_.size(); ++d) {
        const Disjunction& disjunction = disjunctions_[d];
        if (disjunction.kind != Disjunction::Kind::intervals) continue;
        const auto consider = [&](int alternative) {
            const Move move = price(d, alternative);
            const bool is_new_best = violated_rows_ == 0 && move.violation_change <= 0 &&
                                     model_.value() + move.change < least_ - margin_;
            if (move.price < best.price && (tabu_until_[d] <= step_ || is_new_best)) best = move;
        };
        const auto [first, last] = disjunctions_.root()[d];
        const int present = branch_[d].first;
        if (present > first) consider(present - 1);
        if (present < last) consider(present + 1);
        if (last - first < 2) continue;
        const Index j = disjunction.variables[0];
        const double curvature = model_.curvature(j);
        const int at_minimum =
            curvature > 0
                ? disjunction.nearest_interval({first, last}, model_.point()[j] - model_.slope(j) / curvature)
                : present;
        for (const int far : {first, at_minimum, last}) {
            if (std::abs(far - present) > 1) consider(far);
        }
    }
    return best;
}

void ValueSearch::apply(const Move& move) {
    const Index j = disjunctions_[move.disjunction].variables[0];
    const double step = move.target - model_.point()[j];
    for_each_row(j, [&](Index i, double entry) {
        violated_rows_ -= violation(i, rows_[i]) > 0 ? 1 : 0;
        rows_[i] += entry * step;
        violated_rows_ += violation(i, rows_[i]) > 0 ? 1 : 0;
    });
    model_.hold(j, move.target);
    branch_[move.disjunction] = {move.alternative, move.alternative};
    const Index variables = disjunctions_.size();
    const Index longest = std::max(std::min(Parameters::steps_still, variables / 2),
                                   variables / Parameters::variables_per_step_still);
    tabu_until_[move.disjunction] = step_ + 2 + std::uniform_int_distribution<Index>(0, longest)(random_);
}

void ValueSearch::propose(const BranchSolution& solution, const Problem& on_branch, Proposals& proposals) {
    Evaluator& evaluator = local_.lagrangian.evaluator;
    on_branch_ = &on_branch;
    is_discrete_.assign(solution.x.size(), false);
    for (Index d = 0; d < disjunctions_.size(); ++d) {
        if (disjunctions_[d].kind == Disjunction::Kind::intervals)
            is_discrete_[disjunctions_[d].variables[0]] = true;
    }
    if (!model_.linearise(solution, on_branch, is_discrete_, false)) return;
    if (evaluator.has_jacobian()) entries_ = entries_of(model_.jacobian());
    rows_ = solution.rows;
    row_slopes_.setConstant(rows_.size(), epsilon);
    penalty_ = 0;
    for (Index j = 0; j < solution.x.size(); ++j) {
        if (!is_discrete_[j]) continue;
        for_each_row(
            j, [this](Index i, double entry) { row_slopes_[i] = std::max(row_slopes_[i], std::abs(entry)); });
        penalty_ = std::max(penalty_, std::abs(model_.slope(j)) + std::abs(model_.curvature(j)));
    }
    const double first_penalty = penalty_ = penalty_ > 0 ? penalty_ : 1;
    branch_ = solution.branch;
    tabu_until_.assign(branch_.size(), 0);
    random_.seed(static_cast<std::uint_fast32_t>(local_.options.seed) + 1);
    margin_ = local_.monitor.distinct_margin(solution.objective);
    least_ = 0;
    violated_rows_ = 0;

    const double patience =
        Parameters::patience * local_.options.search.effort * static_cast<double>(disjunctions_.size());
    Index last_gain = 0;
    for (step_ = 0; static_cast<double>(step_ - last_gain) < patience && !budget_.is_spent(); ++step_) {
        const Move move = best_move();
        budget_.count_operations(Parameters::operations_per_price *
                                 static_cast<double>(disjunctions_.size() + entries_.size()));
        if (move.price == infinity) continue;
        apply(move);
        penalty_ = clip(violated_rows_ > 0 ? penalty_ * Parameters::penalty_factor
                                           : penalty_ / Parameters::penalty_factor,
                        first_penalty / Parameters::penalty_range, first_penalty * Parameters::penalty_range);
        if (violated_rows_ == 0) proposals.offer(model_.value(), branch_, model_.point());
        if (violated_rows_ == 0 && model_.value() < least_ - margin_) {
            least_ = model_.value();
            last_gain = step_ + 1;
        }
        budget_.report("moves", step_, solution.objective + least_);
    }
}

}  // namespace proxlag
