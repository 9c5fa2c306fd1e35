// Projections onto a box (clipping), a union of boxes (the nearest clipped point) and the cone |v| <= t. A
// point (t, v) outside the cone and its polar goes to (1, v / |v|) (t + |v|) / 2. For the cone see Beck,
// "First-Order Methods in Optimization" (2017), chapter 6.
#include "proxlag/catalogue.hpp"
#include "support/numeric.hpp"
#include "support/text.hpp"

namespace proxlag {
namespace {

class Range final : public Set {
public:
    Range(double lower, double upper) : lower_(lower), upper_(upper) {}

    [[nodiscard]] bool is_convex() const override { return true; }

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

class UnionOfBoxes final : public Set {
public:
    explicit UnionOfBoxes(BoxUnion boxes) : boxes_(std::move(boxes)) {}

    void check_size(Index size) const override {
        if (size != boxes_.lower.rows()) reject("this set takes ", boxes_.lower.rows(), " rows, not ", size);
    }
    void project(ConstVectorRef z, VectorRef nearest) override {
        nearest = boxes_.projection_on(boxes_.nearest_to(z), z);
    }
    [[nodiscard]] const BoxUnion* box_union() const override { return &boxes_; }

private:
    BoxUnion boxes_;
};

class SecondOrderCone final : public Set {
public:
    [[nodiscard]] bool is_second_order_cone() const override { return true; }
    [[nodiscard]] bool is_convex() const override { return true; }

    void project(ConstVectorRef z, VectorRef nearest) override {
        const double norm = z.tail(z.size() - 1).norm();
        if (norm <= z[0]) {
            nearest = z;
        } else if (norm <= -z[0]) {
            nearest.setZero();
        } else {
            const double height = 0.5 * (z[0] + norm);
            nearest = z * (height / norm);
            nearest[0] = height;
        }
    }

    [[nodiscard]] bool has_projection_jacobian() const override { return true; }
    void multiply_projection_jacobian(ConstVectorRef z, ConstVectorRef v, VectorRef out) override {
        const auto rest = z.tail(v.size() - 1);
        const double norm = rest.norm();
        if (norm <= std::abs(z[0])) {
            out = (norm <= z[0] ? 1 : 0) * v;
            return;
        }
        const double ratio = z[0] / norm;
        const double along = rest.dot(v.tail(rest.size())) / norm;
        out[0] = (v[0] + along) / 2;
        out.tail(rest.size()) =
            ((1 + ratio) * v.tail(rest.size()) + (v[0] - ratio * along) / norm * rest) / 2;
    }
};

}  // namespace

std::shared_ptr<Set> sets::range(double lower, double upper) {
    if (!is_interval(lower, upper)) reject("range: no value lies between ", lower, " and ", upper);
    return std::make_shared<Range>(lower, upper);
}

std::shared_ptr<Set> sets::union_of_boxes(Matrix lower, Matrix upper) {
    if (lower.size() == 0 || lower.rows() != upper.rows() || lower.cols() != upper.cols()) {
        reject("union_of_boxes: lower and upper must have one shape, and not be empty");
    }
    for (Index k = 0; k < lower.size(); ++k) {
        if (!is_interval(lower(k), upper(k))) reject("union_of_boxes: box ", k / lower.rows(), " is empty");
    }
    return std::make_shared<UnionOfBoxes>(BoxUnion{std::move(lower), std::move(upper)});
}

std::shared_ptr<Set> sets::second_order_cone() { return std::make_shared<SecondOrderCone>(); }

std::shared_ptr<Set> sets::complementarity() {
    return union_of_boxes(Matrix::Zero(2, 2), Matrix{{infinity, 0}, {0, infinity}});
}

std::shared_ptr<Set> sets::either_or() {
    return union_of_boxes(Matrix{{0, -infinity}, {-infinity, 0}}, Matrix::Constant(2, 2, infinity));
}

std::shared_ptr<Set> sets::vanishing() {
    return union_of_boxes(Matrix{{0, 0}, {0, -infinity}}, Matrix{{infinity, 0}, {infinity, infinity}});
}

}  // namespace proxlag
