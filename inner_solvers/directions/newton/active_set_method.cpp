#include "inner_solvers/directions/newton/active_set_method.hpp"

#include "core/numeric.hpp"

namespace proxlag {

void ActiveSetMethod::start(const StepModel& model) {
    for (ModelPoint* point : {&best_, &trial_, &found_}) point->reset(model.variables(), model.rows());
    breakpoints_.reserve(2 * model.rows());
    contradictions_ = 0;
}

bool ActiveSetMethod::offer(const StepModel& model, ModelPoint& point) {
    // The damping may have risen since the best point was found.
    if (best_.value < 0) model.update_value(best_);
    if (best_.value > 0) best_.reset(model.variables(), model.rows());
    if (!(point.value < best_.value)) return false;
    std::swap(best_, point);
    return true;
}

ActiveSetMethod::Outcome ActiveSetMethod::try_face(StepModel& model, WorkingSet& set, double tolerance) {
    if (!set.minimise_on_face(model)) return Outcome::failed;
    const Index earlier_contradictions =
        std::exchange(contradictions_, set.contradictions(model, tolerance, false));
    project_path(model, set, 1, trial_);
    const double value = trial_.value;
    const double before = best_.value;
    const bool lower = offer(model, trial_);
    if (contradictions_ == 0)
        return lower || value <= 0.999 * best_.value ? Outcome::settled : Outcome::unsettled;
    const bool creeps =
        2 * contradictions_ > earlier_contradictions && std::abs(value - before) < 1e-3 * -before;
    return creeps ? Outcome::creeping : Outcome::unsettled;
}

ActiveSetMethod::Outcome ActiveSetMethod::leap(StepModel& model, WorkingSet& set, double tolerance,
                                               int rounds) {
    Index fewest = std::numeric_limits<Index>::max();
    int setbacks = 0;
    for (int round = 1;; ++round) {
        if (const Outcome outcome = try_face(model, set, tolerance); outcome != Outcome::unsettled)
            return outcome;
        setbacks += contradictions_ >= fewest ? 1 : 0;
        if (round >= rounds || contradictions_ == 0 || setbacks > 1) return Outcome::unsettled;
        fewest = std::min(fewest, contradictions_);
        set.contradictions(model, tolerance, true);
    }
}

ActiveSetMethod::Outcome ActiveSetMethod::descend(StepModel& model, WorkingSet& set, double tolerance,
                                                  int rounds) {
    bool moved = search(model, set);
    for (int round = 0; round < rounds; ++round) {
        set.follow(model, best_, tolerance, moved);
        const double before = best_.value;
        if (const Outcome outcome = try_face(model, set, tolerance); outcome != Outcome::unsettled)
            return outcome;
        moved = best_.value < before || search(model, set) || best_.step == set.minimiser.step;
    }
    return Outcome::unsettled;
}

void ActiveSetMethod::project_path(const StepModel& model, const WorkingSet& set, double share,
                                   ModelPoint& point) const {
    const ModelPoint& end = set.minimiser;
    bool straight = true;
    for (Index j = 0; j < model.variables(); ++j) {
        const double from = best_.step[j];
        const double d = share == 1 ? end.step[j] : from + share * (end.step[j] - from);
        point.step[j] = clip(d, set.cell_lower(model, j), set.cell_upper(model, j));
        straight = straight && point.step[j] == d;
    }
    if (straight) {
        point.hessian_step = (1 - share) * best_.hessian_step + share * end.hessian_step;
        point.jacobian_step = (1 - share) * best_.jacobian_step + share * end.jacobian_step;
    } else {
        model.update_products(point);
    }
    model.update_value(point);
}

bool ActiveSetMethod::search(const StepModel& model, const WorkingSet& set) {
    constexpr int most_trials = 12;
    double straight_until = 1;
    for (Index j = 0; j < model.variables(); ++j) {
        const double move = set.minimiser.step[j] - best_.step[j];
        const double limit = move > 0 ? set.cell_upper(model, j) : set.cell_lower(model, j);
        if (move != 0)
            straight_until = std::min(straight_until, std::max(0.0, (limit - best_.step[j]) / move));
    }
    // A little beyond a limit, so that the projection lands on it despite round-off.
    const double share = exact_share(model, set, straight_until);
    project_path(model, set, std::min(1.0, share * (1 + 1e-12)), found_);
    if (share == straight_until) {
        const double shrink = std::min(0.5, std::pow(std::max(share, 1e-10), 1.0 / most_trials));
        double previous = infinity;
        for (double longer = 0.5; longer > std::max(share, 1e-10); longer *= shrink) {
            project_path(model, set, longer, trial_);
            if (trial_.value > previous && previous < best_.value) break;
            previous = trial_.value;
            if (trial_.value < found_.value) std::swap(found_, trial_);
        }
    }
    if (share > 0 && share < 1e-8 && found_.value <= best_.value * (1 - 1e-12) &&
        found_.value >= best_.value) {
        std::swap(best_, found_);
        return false;
    }
    return offer(model, found_);
}

// Along a line the model's derivative is piecewise linear, with a break wherever a row crosses a limit.
double ActiveSetMethod::exact_share(const StepModel& model, const WorkingSet& set, double limit) {
    if (limit == 0) return 0;
    const ModelPoint& end = set.minimiser;
    double slope = 0;
    double curvature = 0;
    for (Index j = 0; j < model.variables(); ++j) {
        const double d = best_.step[j];
        const double move = end.step[j] - d;
        const double kink =
            std::copysign(model.pieces[j].kink, d == model.kink_at[j] ? move : d - model.kink_at[j]);
        slope += move * (model.slope[j] + kink + best_.hessian_step[j] + model.diagonal(j) * d);
        curvature += move * (end.hessian_step[j] - best_.hessian_step[j] + model.diagonal(j) * move);
    }
    breakpoints_.clear();
    for (Index i = 0; i < model.rows(); ++i) {
        const double from = best_.jacobian_step[i];
        const double move = end.jacobian_step[i] - from;
        if (move == 0) continue;
        const double stiffness = model.psi->weights[i] * move * move;
        const double enters = ((move > 0 ? model.psi->lower[i] : model.psi->upper[i]) - from) / move;
        const double leaves = ((move > 0 ? model.psi->upper[i] : model.psi->lower[i]) - from) / move;
        slope += model.psi->weights[i] * model.excess(i, from) * move;
        if (enters > 0 || leaves <= 0) curvature += stiffness;
        if (enters == leaves) continue;
        if (enters > 0 && enters < limit) breakpoints_.push_back({enters, stiffness * enters, -stiffness});
        if (leaves > 0 && leaves < limit) breakpoints_.push_back({leaves, -stiffness * leaves, stiffness});
    }
    if (slope >= 0) return 0;
    const auto later = [](const Breakpoint& a, const Breakpoint& b) { return a.share > b.share; };
    std::ranges::make_heap(breakpoints_, later);
    while (!breakpoints_.empty() && slope + curvature * breakpoints_.front().share < 0) {
        slope += breakpoints_.front().slope_jump;
        curvature += breakpoints_.front().curvature_jump;
        std::ranges::pop_heap(breakpoints_, later);
        breakpoints_.pop_back();
    }
    return curvature > 0 ? clip(-slope / curvature, 0, limit) : limit;
}

}  // namespace proxlag
