// l1 |x|_1 + l2 |x|^2 / 2 within a box. Its prox is soft thresholding, scaled and clipped:
//     x_j = clip(sign(z_j) max(|z_j| - step l1, 0) / (1 + step l2)).
// Beck, "First-Order Methods in Optimization" (2017), chapter 6.
#include "prox/arguments.hpp"
#include "proxlag/catalogue.hpp"
#include "support/numeric.hpp"

namespace proxlag {
namespace {

class ConvexSeparable final : public Regularizer, kernels::Shrinkage {
public:
    explicit ConvexSeparable(const Shrinkage& term) : Shrinkage(term) {}

    [[nodiscard]] bool is_convex() const override { return true; }

    [[nodiscard]] std::optional<ConicForm> conic_form() const override {
        return ConicForm{.size = l1, .group_size = 1, .ridge = l2, .lower = lower, .upper = upper};
    }

    double value(ConstVectorRef x) override {
        return (x.array() >= lower && x.array() <= upper).all() ? penalty(x) : infinity;
    }

    double prox(ConstVectorRef z, double step, VectorRef x) override {
        return kernels::shrink(*this, z.data(), step, x.data(), x.size());
    }

    [[nodiscard]] bool accepts_bounds(ConstVectorRef least, ConstVectorRef most) const override {
        return (least.array() <= upper && most.array() >= lower).all();
    }

    // A convex function of one variable has its minimum over an interval at the clipped free minimum.
    double bounded_prox(ConstVectorRef z, double step, ConstVectorRef least, ConstVectorRef most,
                        VectorRef x) override {
        prox(z, step, x);
        x = x.cwiseMax(least).cwiseMin(most);
        return penalty(x);
    }

    [[nodiscard]] bool has_pieces() const override { return true; }

    void pieces(ConstVectorRef x, Piece* out) override {
        for (Index j = 0; j < x.size(); ++j) out[j] = {lower, upper, l2 * x[j], l2, l1};
    }

private:
    [[nodiscard]] double penalty(ConstVectorRef x) const {
        return l1 * x.lpNorm<1>() + (l2 > 0 ? 0.5 * l2 * x.squaredNorm() : 0);
    }
};

}  // namespace

std::shared_ptr<Regularizer> terms::box(double lower, double upper) {
    if (!is_interval(lower, upper)) reject("box: no value lies between ", lower, " and ", upper);
    return std::make_shared<ConvexSeparable>(kernels::Shrinkage{0, 0, lower, upper});
}

std::shared_ptr<Regularizer> terms::l1(double weight) {
    return std::make_shared<ConvexSeparable>(kernels::Shrinkage{nonnegative("l1", "weight", weight)});
}

std::shared_ptr<Regularizer> terms::elastic_net(double l1_weight, double l2_weight) {
    return std::make_shared<ConvexSeparable>(
        kernels::Shrinkage{nonnegative("elastic_net", "the l1 weight", l1_weight),
                           nonnegative("elastic_net", "the l2 weight", l2_weight)});
}

}  // namespace proxlag
