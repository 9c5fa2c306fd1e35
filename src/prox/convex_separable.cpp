#include "core/numeric.hpp"
#include "prox/arguments.hpp"
#include "proxlag/catalogue.hpp"

namespace proxlag {
namespace {

/// l1 |x| + l2 x^2 / 2 on [lower, upper].
class ConvexSeparable final : public Regularizer {
public:
    ConvexSeparable(double l1, double l2, double lower = -infinity, double upper = infinity)
        : l1_(l1), l2_(l2), lower_(lower), upper_(upper) {}

    double value(ConstVectorRef x) override {
        return (x.array() >= lower_ && x.array() <= upper_).all() ? penalty(x) : infinity;
    }

    double prox(ConstVectorRef z, double step, VectorRef x) override {
        x = free_prox(z, step);
        return penalty(x);
    }

    [[nodiscard]] bool accepts_bounds(ConstVectorRef lower, ConstVectorRef upper) const override {
        return (lower.array() <= upper_ && upper.array() >= lower_).all();
    }

    // A convex function of one variable has its minimum over an interval at the clipped free minimum.
    double bounded_prox(ConstVectorRef z, double step, ConstVectorRef lower, ConstVectorRef upper,
                        VectorRef x) override {
        x = free_prox(z, step).cwiseMax(lower).cwiseMin(upper);
        return penalty(x);
    }

    [[nodiscard]] bool has_pieces() const override { return true; }

    void pieces(ConstVectorRef x, Piece* out) override {
        for (Index j = 0; j < x.size(); ++j) out[j] = {lower_, upper_, l2_ * x[j], l2_, l1_};
    }

private:
    [[nodiscard]] double penalty(ConstVectorRef x) const {
        return l1_ * x.lpNorm<1>() + (l2_ > 0 ? 0.5 * l2_ * x.squaredNorm() : 0);
    }

    struct Shrink {
        double threshold, factor, lower, upper;
        double operator()(double z) const {
            return clip((z - clip(z, -threshold, threshold)) * factor, lower, upper);
        }
    };
    [[nodiscard]] Eigen::CwiseUnaryOp<Shrink, const VectorView> free_prox(ConstVectorRef z,
                                                                          double step) const {
        return z.unaryExpr(Shrink{step * l1_, 1 / (1 + step * l2_), lower_, upper_});
    }

    double l1_, l2_, lower_, upper_;
};

}  // namespace

std::shared_ptr<Regularizer> terms::box(double lower, double upper) {
    if (!is_interval(lower, upper)) reject("box: no value lies between ", lower, " and ", upper);
    return std::make_shared<ConvexSeparable>(0, 0, lower, upper);
}

std::shared_ptr<Regularizer> terms::l1(double weight) {
    return std::make_shared<ConvexSeparable>(nonnegative("l1", "weight", weight), 0);
}

std::shared_ptr<Regularizer> terms::elastic_net(double l1_weight, double l2_weight) {
    return std::make_shared<ConvexSeparable>(nonnegative("elastic_net", "the l1 weight", l1_weight),
                                             nonnegative("elastic_net", "the l2 weight", l2_weight));
}

}  // namespace proxlag
