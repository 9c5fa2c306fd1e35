#include "prox/dual_prox.hpp"

#include "support/numeric.hpp"
#include "support/stopwatch.hpp"

namespace proxlag {
namespace {

constexpr Index most_dual_steps = 100000;

}  // namespace

double DualProx::prox(ConstVectorRef z, double step, VectorRef x) {
    task.lower.setConstant(z.size(), -infinity);
    task.upper.setConstant(z.size(), infinity);
    task.is_bounded = false;
    return minimise(z, step, x);
}

double DualProx::bounded_prox(ConstVectorRef z, double step, ConstVectorRef lower, ConstVectorRef upper,
                              VectorRef x) {
    task.lower = lower;
    task.upper = upper;
    task.is_bounded = true;
    return minimise(z, step, x);
}

void DualProx::set_accuracy(const ProxAccuracy& accuracy) {
    accuracy_ = accuracy;
    if (!accuracy.warm_start) forget_dual();
}

double DualProx::cost(ConstVectorRef x, double value) const {
    return value + (x - task.centre).squaredNorm() / (2 * task.step);
}

// A gap G puts the exact prox within sqrt(2 step G) of x, which gives the gap that a tolerance stands for.
bool DualProx::is_accurate() {
    if (accuracy_.criterion == ProxCriterion::gap)
        return gap() <=
               0.5 * task.step * square(accuracy_.tolerance) * static_cast<double>(task.centre.size());
    return residual() <= task.step * accuracy_.tolerance;
}

double DualProx::minimise(ConstVectorRef z, double step, VectorRef x) {
    task.centre = z;
    task.step = step;
    const Vector* const reference = std::exchange(accuracy_.to_beat, nullptr);
    const double reference_value = reference != nullptr ? value(*reference) : infinity;
    const double to_beat =
        reference != nullptr ? cost(*reference, reference_value) * (1 + relative_round_off) : infinity;
    const double rounding = 16 * epsilon * std::sqrt(squared_norm()) * max_norm(z);
    const auto beats_reference = [&] { return !(cost(point(), value_at_point()) > to_beat); };

    begin();
    report_.iterations = 0;
    for (const Stopwatch stopwatch; report_.iterations < most_dual_steps;) {
        check_limits();
        report_.iterations += advance();
        if (!(residual() > rounding) || stopwatch.seconds() > accuracy_.seconds) break;
        if (is_accurate() && beats_reference()) break;
    }
    report_.gap = gap();
    report_.error = residual() / step;
    double term = value_at_point();
    // PANOC+ needs this of every prox (its condition 4.4), so one that was cut short returns the reference.
    if (reference != nullptr && !beats_reference()) {
        report_.error += (1 + std::sqrt(squared_norm())) * max_norm(*reference - point()) / step;
        x = *reference;
        term = reference_value;
    } else {
        x = point();
    }
    end();
    if (!accuracy_.warm_start) forget_dual();
    return term;
}

}  // namespace proxlag
