#include "steppers/barrier/barrier_stepper.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct BarrierStepper::Parameters {
    /// The first steps are jammed if so many add up to less than this.
    static constexpr Index first_steps = 8;
    static constexpr double jammed_length = 0.4;
    /// Once a point is acceptable, more steps can only polish it.
    static constexpr Index patience_with_solution = 3;
    /// Below this error the active bounds are usually evident.
    static constexpr double predicting_error = 1e-5;
    /// Large variables may hold the error above that by round-off, so this error will do at so small a mu.
    static constexpr double near_error = 1e-3, vanishing_mu = 1e-8;
    /// Below this error the point is tried as it is, too: a degenerate bound can spoil the step.
    static constexpr double final_error = 1e-7;
    /// If so many predictions fail, some bounds are degenerate, which the inner solver settles faster.
    static constexpr Index most_predictions = 15;
};

bool BarrierStepper::start(const Iterate& iterate, const BarrierMethod::Attempt& attempt, Index patience,
                           bool can_jam) {
    patience_ = patience;
    can_jam_ = can_jam;
    steps_ = idle_steps_ = predictions_ = 0;
    least_error_ = infinity;
    total_length_ = 0;
    return method.start(iterate.origin, iterate.scaling, attempt);
}

Stepper::State BarrierStepper::state() const {
    return {method.x(),           method.multipliers(), method.error(),
            method.step_length(), method.penalty(),     method.mu()};
}

bool BarrierStepper::is_jammed() const {
    return can_jam_ && steps_ == Parameters::first_steps && total_length_ < Parameters::jammed_length;
}

bool BarrierStepper::is_near_solution() const {
    return predictions_ > 0 &&
           std::max(method.error(), monitor_.residuals().violation) < Parameters::near_error;
}

bool BarrierStepper::makes_progress() {
    const bool has_halved = method.error() < least_error_ / 2;
    if (has_halved) least_error_ = method.error();
    idle_steps_ = has_halved ? 0 : idle_steps_ + 1;
    return !is_jammed() &&
           idle_steps_ < (monitor_.has_solution() ? Parameters::patience_with_solution : patience_);
}

bool BarrierStepper::predict(int guess, Iterate& iterate) {
    const double wanted =
        method.mu() < Parameters::vanishing_mu ? Parameters::near_error : Parameters::predicting_error;
    const int length = guess + (method.error() < Parameters::final_error ? 0 : 1);
    if (!(method.error() < wanted) || length > 1) return false;
    predictions_ += length;
    method.predict_solution(length, iterate.x, iterate.multipliers);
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
    if (predictions_ == Parameters::most_predictions || !method.step()) return false;
    ++steps_;
    total_length_ += method.step_length();
    return true;
}

}  // namespace proxlag
