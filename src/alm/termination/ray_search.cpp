#include "alm/termination/ray_search.hpp"

#include "core/numeric.hpp"

namespace proxlag {

void RaySearch::restart(ConstVectorRef x) {
    previous_ = trial_ = x;
    allowances_.resize(lagrangian_.problem().constraint_count());
    next_size_ = 1e3 * std::max(1.0, max_norm(x));
}

bool RaySearch::is_nearly_feasible(double constraint_tolerance) {
    constexpr double accuracy_of_direction = 1e-9;
    Evaluator& evaluator = lagrangian_.evaluator;
    if (lagrangian_.violation(trial_) <= constraint_tolerance) return true;
    if (!evaluator.has_jacobian()) return false;
    allowances_.noalias() = evaluator.jacobian().cwiseAbs() * evaluator.point().cwiseAbs();
    return (lagrangian_.row_violations(trial_).array().abs() <=
            constraint_tolerance + accuracy_of_direction * allowances_.array())
        .all();
}

bool RaySearch::finds_ray(ConstVectorRef x, double constraint_tolerance) {
    if (max_norm(x) < next_size_) return false;
    next_size_ = 100 * max_norm(x);
    Vector& direction = previous_;
    direction = x - previous_;
    // Entries that have hardly moved are settling, not leaving.
    direction = (direction.array().abs() > 1e-6 * max_norm(direction)).select(direction, 0);
    double last = infinity;
    bool is_endless = false;
    for (double length = 0; !is_endless && length < 1e40; length = 10 * length + 1) {
        trial_ = x + length * direction;
        lagrangian_.value(trial_);
        const double objective =
            lagrangian_.evaluator.objective() + lagrangian_.nonsmooth().unweighted_value(trial_);
        if (!(objective < last) || !is_nearly_feasible(constraint_tolerance)) break;
        last = objective;
        is_endless = counts_as_unbounded(objective, lagrangian_.weight());
    }
    previous_ = x;
    lagrangian_.value(x);
    return is_endless;
}

}  // namespace proxlag
