#include "core/numeric.hpp"
#include "core/text.hpp"
#include "proxlag/catalogue.hpp"

namespace proxlag {
namespace {

/// weight |x|_1 on [lower, upper].
class BoundedL1 final : public Regularizer {
public:
    BoundedL1(double weight, double lower, double upper) : weight_(weight), lower_(lower), upper_(upper) {}

    double value(ConstVectorRef x) override {
        return (x.array() >= lower_ && x.array() <= upper_).all() ? weight_ * x.lpNorm<1>() : infinity;
    }
    double prox(ConstVectorRef z, double step, VectorRef x) override {
        const double threshold = step * weight_;
        x = (z - z.cwiseMax(-threshold).cwiseMin(threshold)).cwiseMax(lower_).cwiseMin(upper_);
        return weight_ * x.lpNorm<1>();
    }
    [[nodiscard]] bool accepts_bounds(ConstVectorRef lower, ConstVectorRef upper) const override {
        return (lower.array() <= upper_ && upper.array() >= lower_).all();
    }
    // In one dimension the minimiser of a convex function over an interval is the clipped free one.
    double bounded_prox(ConstVectorRef z, double step, ConstVectorRef lower, ConstVectorRef upper,
                        VectorRef x) override {
        prox(z, step, x);
        x = x.cwiseMax(lower).cwiseMin(upper);
        return weight_ * x.lpNorm<1>();
    }
    [[nodiscard]] bool has_pieces() const override { return true; }
    void pieces(ConstVectorRef x, Piece* out) override {
        std::fill_n(out, x.size(), Piece{.lower = lower_, .upper = upper_, .kink = weight_});
    }

private:
    double weight_, lower_, upper_;
};

class Range final : public Set {
public:
    Range(double lower, double upper) : lower_(lower), upper_(upper) {}

    void project(ConstVectorRef z, VectorRef nearest) override {
        nearest = z.cwiseMax(lower_).cwiseMin(upper_);
    }
    [[nodiscard]] bool has_boxes() const override { return true; }
    void nearest_box(ConstVectorRef /*z*/, VectorRef lower, VectorRef upper) override {
        lower.setConstant(lower_);
        upper.setConstant(upper_);
    }

private:
    double lower_, upper_;
};

}  // namespace

std::shared_ptr<Regularizer> terms::l1(double weight) {
    if (!(weight >= 0 && weight < infinity)) reject("l1: weight must be 0 or more, not ", weight);
    return std::make_shared<BoundedL1>(weight, -infinity, infinity);
}

std::shared_ptr<Regularizer> terms::box(double lower, double upper) {
    if (!(lower <= upper)) reject("box: lower is ", lower, " and upper ", upper);
    return std::make_shared<BoundedL1>(0, lower, upper);
}

std::shared_ptr<Set> sets::range(double lower, double upper) {
    if (!(lower <= upper)) reject("range: lower is ", lower, " and upper ", upper);
    return std::make_shared<Range>(lower, upper);
}

}  // namespace proxlag
