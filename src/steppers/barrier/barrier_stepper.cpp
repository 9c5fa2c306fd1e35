#include "steppers/barrier/barrier_stepper.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct BarrierStepper::Parameters {
    /// The first steps are jammed if so many add up to less than this.
    static constexpr Index first_steps = 8;
    static constexpr double jammed_length = 0.4;
    /// The steps without progress after which a run ends: if a cautious one can follow; else from a widened
    /// start; from any other; near the solution; and once a point is acceptable, when more can only polish
    /// it.
    static constexpr Index short_patience = 25, widened_patience = 40, long_patience = 120;
    static constexpr Index patience_near_solution = 15, patience_with_solution = 3;
    /// Below this violation, a fall of the objective by this fraction is progress.
    static constexpr double near_rows = 1e-3, objective_gain = 1e-4;
    static constexpr double met_rows = 1e-4;
    /// Below this error the active bounds are usually evident.
    static constexpr double predicting_error = 1e-5;
    /// Large variables may hold the error above that by round-off, so this error will do at so small a mu.
    static constexpr double near_error = 1e-3, vanishing_mu = 1e-8;
};

bool BarrierStepper::start(const Iterate& iterate, const BarrierMethod::Attempt& attempt) {
    const bool is_widened = attempt.start == BarrierStart::widened;
    has_successor_ = is_widened && !lagrangian_.structure.has_linear_rows;
    patience_ = has_successor_ ? Parameters::short_patience
                : is_widened   ? Parameters::widened_patience
                               : Parameters::long_patience;
    steps_ = idle_steps_ = 0;
    last_error_ = last_violation_ = last_objective_ = least_violation_ = infinity;
    total_length_ = 0;
    has_predicted_ = false;
    return method.start(iterate.origin, iterate.scaling, attempt);
}

Stepper::State BarrierStepper::state() const {
    return {method.x(),           method.multipliers(), method.error(),
            method.step_length(), method.penalty(),     method.mu()};
}

bool BarrierStepper::is_jammed() const {
    return has_successor_ && steps_ == Parameters::first_steps && total_length_ < Parameters::jammed_length;
}

bool BarrierStepper::is_near_solution() const {
    return has_predicted_ &&
           std::max(method.error(), monitor_.residuals().violation) < Parameters::near_error;
}

bool BarrierStepper::has_missed_rows() const {
    return !is_near_solution() && (is_jammed() || least_violation_ > Parameters::met_rows);
}

bool BarrierStepper::has_gained() {
    const double violation = method.violation();
    const double objective = method.objective();
    const bool is_nearer = violation < last_violation_ / 2 && violation > Parameters::predicting_error;
    const bool is_lower = violation < Parameters::near_rows &&
                          objective < last_objective_ - Parameters::objective_gain * std::abs(objective);
    if (is_nearer) last_violation_ = violation;
    if (is_lower) last_objective_ = objective;
    return is_nearer || is_lower;
}

bool BarrierStepper::makes_progress() {
    if (steps_ > 0) least_violation_ = std::min(least_violation_, method.violation());
    const bool has_halved = method.error() < last_error_ / 2;
    if (has_halved) last_error_ = method.error();
    idle_steps_ = (!has_successor_ && has_gained()) || has_halved ? 0 : idle_steps_ + 1;
    const Index patience = monitor_.has_solution() ? Parameters::patience_with_solution
                           : method.error() < Parameters::predicting_error
                               ? Parameters::patience_near_solution
                               : patience_;
    return !is_jammed() && idle_steps_ < patience;
}

// The second guess is the point as it is, since a degenerate bound can spoil the step to the boundary.
bool BarrierStepper::predict(int guess, Iterate& iterate) {
    const double wanted =
        method.mu() < Parameters::vanishing_mu ? Parameters::near_error : Parameters::predicting_error;
    if (!(method.error() < wanted) || guess > 1) return false;
    has_predicted_ = true;
    method.predict_solution(is_interior(guess), iterate.x, iterate.multipliers);
    if (!all_finite(iterate.x)) iterate.x = method.x();
    // The certificate takes a cone's multipliers to be normal at the projection, which needs a penalty.
    if (!lagrangian_.problem().sets.empty()) {
        iterate.penalties = iterate.scaling.rows.cwiseAbs2();
        lagrangian_.set_parameters(iterate.scaling.objective, iterate.multipliers, iterate.penalties);
    }
    // This tells the monitor that the last Hessian is one of this neighbourhood.
    lagrangian_.take_multipliers(iterate.multipliers, 1);
    return true;
}

bool BarrierStepper::step() {
    if (!method.step()) return false;
    ++steps_;
    total_length_ += method.step_length();
    return true;
}

}  // namespace proxlag
