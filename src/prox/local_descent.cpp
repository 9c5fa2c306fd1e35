// A penalty sum_j h(|x_j|) known only by its values and slopes. Secant steps find a local minimiser of
//     h(t) + (t - |z_j|)^2 / (2 step),
// which is an inexact prox in the sense of section 4 of De Marchi and Themelis, "Proximal gradient algorithms
// under local Lipschitz gradient continuity" (2022).
#include "proxlag/catalogue.hpp"
#include "support/numeric.hpp"
#include "support/text.hpp"
#include "support/unshared.hpp"

namespace proxlag {
namespace {

class LocalDescent final : public Regularizer {
public:
    LocalDescent(terms::ScalarFunction value, terms::ScalarFunction slope)
        : value_(std::move(value)), slope_(std::move(slope)) {}

    double value(ConstVectorRef x) override {
        double sum = 0;
        for (const double entry : x) sum += value_(std::abs(entry));
        return sum;
    }

    double prox(ConstVectorRef z, double step, VectorRef x) override {
        return minimise(z, step, x, [](Index) { return infinity; });
    }

    [[nodiscard]] bool accepts_bounds(ConstVectorRef lower, ConstVectorRef upper) const override {
        return lower.maxCoeff() <= 0 && upper.minCoeff() >= 0;
    }

    double bounded_prox(ConstVectorRef z, double step, ConstVectorRef lower, ConstVectorRef upper,
                        VectorRef x) override {
        return minimise(z, step, x, [&](Index j) { return z[j] > 0 ? upper[j] : -lower[j]; });
    }

    [[nodiscard]] bool is_inexact() const override { return true; }
    void set_accuracy(const ProxAccuracy& accuracy) override { accuracy_ = accuracy; }
    [[nodiscard]] ProxReport last_prox() const override { return report_; }

private:
    template <class BoundOf>
    double minimise(ConstVectorRef z, double step, VectorRef x, BoundOf&& bound_of) {
        const Vector* const reference = std::exchange(accuracy_.to_beat, nullptr);
        report_ = {};
        for (Index j = 0; j < z.size(); ++j) {
            const double bound = bound_of(j);
            const double earlier = std::min(std::abs(reference != nullptr ? (*reference)[j] : z[j]), bound);
            x[j] = std::copysign(minimise_entry(std::abs(z[j]), step, bound, earlier), z[j]) + 0.0;
        }
        return value(x);
    }

    /// Minimises h(t) + (t - z)^2 / (2 step) over [0, bound], by projected secant steps that lower it.
    double minimise_entry(double z, double step, double bound, double earlier) {
        const auto cost = [&](double t) { return value_(t) + square(t - z) / (2 * step); };
        const auto derivative = [&](double t) { return slope_(t) + (t - z) / step; };
        double t = earlier;
        for (const double other : {0.0, clip(z - step * slope_(z), 0, bound)})
            t = cost(other) < cost(t) ? other : t;
        double length = step;
        double slope = derivative(t);
        const auto error = [&] {
            return (slope > 0 ? t > 0 : t < bound) || std::isnan(slope) ? std::abs(slope) : 0;
        };
        // Near a strict minimum the remaining decrease is about length error^2 / 2.
        const auto is_accurate = [&] {
            return error() * (accuracy_.criterion == ProxCriterion::gap ? std::sqrt(length / step) : 1) <=
                   accuracy_.tolerance;
        };
        for (int iteration = 0; iteration < 100 && !is_accurate(); ++iteration, ++report_.iterations) {
            const double next = clip(t - length * slope, 0, bound);
            if (next == t) break;
            if (!(cost(next) <= cost(t) + epsilon * std::abs(cost(t)))) {
                length /= 4;
                continue;
            }
            const double curvature = (derivative(next) - slope) / (next - t);
            length = curvature > 0 ? 1 / curvature : 2 * length;
            t = next;
            slope = derivative(t);
        }
        report_.error = worse(report_.error, error());
        report_.gap += 0.5 * length * square(error());
        return t;
    }

    terms::ScalarFunction value_, slope_;
    ProxAccuracy accuracy_;
    ProxReport report_;
};

}  // namespace

std::shared_ptr<Regularizer> terms::penalty(ScalarFunction value, ScalarFunction slope) {
    if (!value || !slope) reject("penalty: a function is missing");
    if (!std::isfinite(value(0)) || !(slope(0) >= 0))
        reject("penalty: at zero the function must be finite and must not fall");
    return make_remakeable<Regularizer, LocalDescent>(std::move(value), std::move(slope));
}

}  // namespace proxlag
