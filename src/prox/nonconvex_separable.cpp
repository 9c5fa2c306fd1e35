// The l0, lp, SCAD and MCP penalties. Each prox is the best of the few local minimisers of
//     step h(|t|) + (t - z_j)^2 / 2.
// SCAD is from Fan and Li, J. Amer. Statist. Assoc. 96 (2001), and MCP from Zhang, Ann. Statist. 38 (2010).
#include <algorithm>
#include <array>

#include "prox/arguments.hpp"
#include "proxlag/catalogue.hpp"
#include "support/numeric.hpp"

namespace proxlag {
namespace {

/// A sum of h(|x_j|), with h rising. A Penalty gives h, its Piece at a positive point or zero, and the
/// local minimisers of step h(t) + (t - z)^2 / 2 for t, z >= 0. Over an interval the minimum is at one
/// of those or at an end, so bounds cost nothing in exactness.
template <class Penalty>
class EvenPenalty final : public Regularizer {
public:
    explicit EvenPenalty(Penalty penalty) : penalty_(penalty) {}

    [[nodiscard]] std::optional<DiscreteForm> discrete_form() const override {
        if (Penalty::counts_nonzeros) return DiscreteForm{.cost = penalty_.weight};
        return std::nullopt;
    }
    [[nodiscard]] bool is_steep_penalty() const override { return Penalty::is_steep; }

    double value(ConstVectorRef x) override {
        double sum = 0;
        for (const double entry : x) sum += penalty_.value(std::abs(entry));
        return sum;
    }

    double prox(ConstVectorRef z, double step, VectorRef x) override {
        for (Index j = 0; j < z.size(); ++j) x[j] = minimiser(z[j], step, -infinity, infinity);
        return value(x);
    }

    [[nodiscard]] bool accepts_bounds(ConstVectorRef, ConstVectorRef) const override { return true; }

    double bounded_prox(ConstVectorRef z, double step, ConstVectorRef lower, ConstVectorRef upper,
                        VectorRef x) override {
        for (Index j = 0; j < z.size(); ++j) x[j] = minimiser(z[j], step, lower[j], upper[j]);
        return value(x);
    }

    [[nodiscard]] bool has_pieces() const override { return true; }

    void pieces(ConstVectorRef x, Piece* out) override {
        for (Index j = 0; j < x.size(); ++j) {
            const Piece piece = penalty_.piece(std::abs(x[j]));
            out[j] = x[j] >= 0 ? piece
                               : Piece{-piece.upper, -piece.lower, -piece.slope, piece.curvature, piece.kink};
        }
    }

private:
    [[nodiscard]] double minimiser(double z, double step, double lower, double upper) const {
        const auto cost = [&](double t) { return step * penalty_.value(std::abs(t)) + 0.5 * square(t - z); };
        double best = clip(0, lower, upper);
        double least = cost(best);
        for (const double size : penalty_.local_minimisers(std::abs(z), step)) {
            const double candidate = clip(std::copysign(size, z), lower, upper);
            if (const double candidate_cost = cost(candidate); candidate_cost < least) {
                least = candidate_cost;
                best = candidate;
            }
        }
        return best;
    }

    Penalty penalty_;
};

constexpr Piece fixed_at_zero{.lower = 0, .upper = 0};

struct L0 {
    static constexpr bool counts_nonzeros = true, is_steep = true;
    double weight;

    [[nodiscard]] double value(double t) const { return t > 0 ? weight : 0; }
    [[nodiscard]] Piece piece(double t) const { return t > 0 || weight == 0 ? Piece() : fixed_at_zero; }
    static std::array<double, 1> local_minimisers(double z, double /*step*/) { return {z}; }
};

struct Lp {
    static constexpr bool counts_nonzeros = false, is_steep = true;
    double weight, p;

    [[nodiscard]] double value(double t) const { return t > 0 ? weight * std::pow(t, p) : 0; }

    [[nodiscard]] Piece piece(double t) const {
        if (weight == 0) return {};
        if (t == 0) return fixed_at_zero;
        const double slope = p * value(t) / t;
        return {.lower = 0, .slope = slope, .curvature = (p - 1) * slope / t};
    }

    // The derivative is convex, so Newton's method falls from z to its larger root if it has one.
    [[nodiscard]] std::array<double, 1> local_minimisers(double z, double step) const {
        double t = z;
        for (int iteration = 0; iteration < 100 && t > 0; ++iteration) {
            const double penalty_slope = step * p * value(t) / t;
            const double curvature = 1 + (p - 1) * penalty_slope / t;
            if (curvature <= 0) return {0};
            const double next = t - (t - z + penalty_slope) / curvature;
            if (!(next < t)) break;
            t = next;
        }
        return {std::max(t, 0.0)};
    }
};

/// The slope is `weight` up to `knee`, and falls linearly to zero at `end`. MCP has its knee at zero.
struct Folded {
    static constexpr bool counts_nonzeros = false, is_steep = false;
    double weight, knee, end;

    [[nodiscard]] double concavity() const { return end > knee ? weight / (end - knee) : 0; }

    [[nodiscard]] double value(double t) const {
        t = std::min(t, end);
        return weight * t - 0.5 * concavity() * square(std::max(0.0, t - knee));
    }

    [[nodiscard]] Piece piece(double t) const {
        return {.slope = -concavity() * (clip(t, knee, end) - knee),
                .curvature = t >= knee && t < end ? -concavity() : 0,
                .kink = weight};
    }

    [[nodiscard]] std::array<double, 3> local_minimisers(double z, double step) const {
        const double curvature = 1 - step * concavity();
        const double shrunk = z - step * weight;
        const double middle = curvature > 0 ? knee + (shrunk - knee) / curvature : knee;
        return {clip(shrunk, 0, knee), clip(middle, knee, end), std::max(z, end)};
    }
};

}  // namespace

std::shared_ptr<Regularizer> terms::l0(double weight) {
    return std::make_shared<EvenPenalty<L0>>(L0{nonnegative("l0", "weight", weight)});
}

std::shared_ptr<Regularizer> terms::lp(double weight, double p) {
    checked_argument("lp", "p", p, p > 0 && p < 1, "between 0 and 1");
    return std::make_shared<EvenPenalty<Lp>>(Lp{nonnegative("lp", "weight", weight), p});
}

std::shared_ptr<Regularizer> terms::mcp(double weight, double gamma) {
    nonnegative("mcp", "weight", weight);
    return std::make_shared<EvenPenalty<Folded>>(Folded{weight, 0, positive("mcp", "gamma", gamma) * weight});
}

std::shared_ptr<Regularizer> terms::scad(double weight, double gamma) {
    nonnegative("scad", "weight", weight);
    checked_argument("scad", "gamma", gamma, gamma > 1, "above 1");
    return std::make_shared<EvenPenalty<Folded>>(Folded{weight, weight, gamma * weight});
}

}  // namespace proxlag
