// Terms of groups of variables. Without bounds, the prox of weight |x| is max(0, 1 - step weight / |z|) z, a
// ball or a sphere rescales z, and a simplex gives max(z - shift, 0) with the shift that meets its sum. For
// the convex ones see Beck, "First-Order Methods in Optimization" (2017), chapter 6.
#include "prox/arguments.hpp"
#include "proxlag/catalogue.hpp"
#include "support/numeric.hpp"
#include "support/unshared.hpp"

namespace proxlag {
namespace {

/// The Jacobian of a prox on the entries that no bound holds: scale I + coupling u u'. u is x, or all ones.
struct FaceJacobian {
    double scale = 0, coupling = 0;
    bool couples_by_x = true;
};

/// What a FaceJacobian depends on: the squared norms of z and x on the face, and that of all of x.
struct Face {
    double z = 0, x = 0, whole_x = 0;
    Index size = 0;
};

/// That of x = t z on the face, with the t that keeps the norm of x.
FaceJacobian rescaling(const Face& face) {
    return face.x > 0 && face.z > 0
               ? FaceJacobian{std::sqrt(face.x / face.z), -std::sqrt(face.x / face.z) / face.x}
               : FaceJacobian();
}

/// Applies a term of one vector to each group. A Term has is_convex, value, conic_form, jacobian, accepts,
/// and a prox within bounds.
template <class Term>
class Grouped final : public Regularizer {
public:
    Grouped(const char* name, Term term, Index group_size)
        : name_(name), term_(term), group_size_(nonnegative(name, "the group size", group_size)) {}

    [[nodiscard]] bool is_convex() const override { return Term::is_convex; }

    [[nodiscard]] std::optional<ConicForm> conic_form() const override {
        std::optional<ConicForm> form = term_.conic_form();
        if (form) form->group_size = group_size_;
        return form;
    }

    [[nodiscard]] std::shared_ptr<Regularizer> domain_hull() const override {
        if constexpr (Term::is_convex) {
            return nullptr;
        } else {
            return terms::ball(term_.radius, group_size_);
        }
    }

    void check_size(Index size) const override {
        if (size == 0 || size % length(size) != 0)
            reject(name_, ": ", size, " variables do not make groups of ", group_size_);
    }

    double value(ConstVectorRef x) override {
        const Index k = length(x.size());
        double sum = 0;
        for (Index first = 0; first < x.size(); first += k) sum += term_.value(x.segment(first, k));
        return sum;
    }

    double prox(ConstVectorRef z, double step, VectorRef x) override {
        if (no_lower_.size() != z.size()) {
            no_lower_.setConstant(z.size(), -infinity);
            no_upper_.setConstant(z.size(), infinity);
        }
        return bounded_prox(z, step, no_lower_, no_upper_, x);
    }

    [[nodiscard]] bool accepts_bounds(ConstVectorRef lower, ConstVectorRef upper) const override {
        const Index k = length(lower.size());
        for (Index first = 0; first < lower.size(); first += k) {
            if (!term_.accepts(lower.segment(first, k), upper.segment(first, k))) return false;
        }
        return true;
    }

    double bounded_prox(ConstVectorRef z, double step, ConstVectorRef lower, ConstVectorRef upper,
                        VectorRef x) override {
        const Index k = length(z.size());
        double sum = 0;
        for (Index first = 0; first < z.size(); first += k) {
            sum += term_.prox(z.segment(first, k), step, lower.segment(first, k), upper.segment(first, k),
                              x.segment(first, k));
        }
        return sum;
    }

    [[nodiscard]] bool has_prox_jacobian() const override { return true; }
    void multiply_prox_jacobian(const ProxPoint& point, ConstVectorRef v, VectorRef out) override {
        const Index k = length(v.size());
        for (Index first = 0; first < v.size(); first += k) {
            const auto x = point.x.segment(first, k).array();
            const auto is_free = x > point.lower.segment(first, k).array().max(Term::least_entry) &&
                                 x < point.upper.segment(first, k).array();
            const Face face{is_free.select(point.z.segment(first, k).array().square(), 0).sum(),
                            is_free.select(x.square(), 0).sum(), x.square().sum(), is_free.count()};
            const auto [scale, coupling, couples_by_x] = term_.jacobian(face, point.step);
            const auto u = (couples_by_x ? 1.0 : 0.0) * x + (couples_by_x ? 0.0 : 1.0);
            const auto change = v.segment(first, k).array();
            const double along = coupling * is_free.select(u * change, 0).sum();
            out.segment(first, k) = is_free.select(scale * change + along * u, 0);
        }
    }

private:
    [[nodiscard]] Index length(Index size) const { return group_size_ > 0 ? group_size_ : size; }

    const char* name_;
    Term term_;
    Index group_size_;
    Vector no_lower_, no_upper_;
};

/// Whether the box is a cone. A term of the norm alone then acts on the clipped point.
bool is_cone(ConstVectorRef lower, ConstVectorRef upper) {
    return (lower.array() == 0 || lower.array() == -infinity).all() &&
           (upper.array() == 0 || upper.array() == infinity).all();
}

/// Sets x to clip(t z) at the t in [0, 1] where `is_short(|x|, t)` turns false.
template <class IsShort>
void scale_within(ConstVectorRef z, ConstVectorRef lower, ConstVectorRef upper, VectorRef x,
                  IsShort&& is_short) {
    double low = 0;
    double high = 1;
    for (int halving = 0; halving < 200 && high - low > epsilon * high; ++halving) {
        const double t = 0.5 * (low + high);
        (is_short((t * z).cwiseMax(lower).cwiseMin(upper).norm(), t) ? low : high) = t;
    }
    x = (low * z).cwiseMax(lower).cwiseMin(upper);
}

struct Norm {
    static constexpr bool is_convex = true;
    static constexpr double least_entry = -infinity;
    double weight;

    // The inverse of I + step times the norm's Hessian.
    [[nodiscard]] FaceJacobian jacobian(const Face& face, double step) const {
        if (face.whole_x == 0) return {weight == 0 ? 1.0 : 0.0};
        const double bend = step * weight / std::sqrt(face.whole_x);
        return {1 / (1 + bend), bend / (1 + bend) / (face.whole_x + bend * (face.whole_x - face.x))};
    }
    [[nodiscard]] ConicForm conic_form() const { return {ConicForm::Kind::norm, weight}; }
    [[nodiscard]] double value(ConstVectorRef x) const { return weight * x.norm(); }
    static bool accepts(ConstVectorRef, ConstVectorRef) { return true; }

    // At a nonzero minimiser x = clip(t z) with t = |x| / (|x| + step weight).
    [[nodiscard]] double prox(ConstVectorRef z, double step, ConstVectorRef lower, ConstVectorRef upper,
                              VectorRef x) const {
        const double threshold = step * weight;
        if (is_cone(lower, upper)) {
            x = z.cwiseMax(lower).cwiseMin(upper);
            const double norm = x.norm();
            x *= norm > threshold ? 1 - threshold / norm : 0;
        } else {
            scale_within(z, lower, upper, x,
                         [=](double norm, double t) { return norm * (1 - t) >= threshold * t; });
        }
        return value(x);
    }
};

struct Ball {
    static constexpr bool is_convex = true;
    static constexpr double least_entry = -infinity;
    double radius;

    static FaceJacobian jacobian(const Face& face, double /*step*/) {
        return face.x < face.z ? rescaling(face) : FaceJacobian{1};
    }
    [[nodiscard]] ConicForm conic_form() const { return {ConicForm::Kind::ball, radius}; }
    [[nodiscard]] double value(ConstVectorRef x) const {
        return x.norm() <= radius * (1 + membership_tolerance) ? 0 : infinity;
    }
    [[nodiscard]] bool accepts(ConstVectorRef lower, ConstVectorRef upper) const {
        return lower.cwiseMax(0).cwiseMin(upper).norm() <= radius;
    }

    [[nodiscard]] double prox(ConstVectorRef z, double /*step*/, ConstVectorRef lower, ConstVectorRef upper,
                              VectorRef x) const {
        x = z.cwiseMax(lower).cwiseMin(upper);
        const double norm = x.norm();
        if (norm <= radius) return 0;
        if (is_cone(lower, upper)) {
            x *= radius / norm;
        } else {
            scale_within(z, lower, upper, x,
                         [this](double length, double /*t*/) { return length <= radius; });
        }
        return 0;
    }
};

struct Sphere {
    static constexpr bool is_convex = false;
    static constexpr double least_entry = -infinity;
    double radius;

    static FaceJacobian jacobian(const Face& face, double /*step*/) { return rescaling(face); }
    static std::optional<ConicForm> conic_form() { return std::nullopt; }
    [[nodiscard]] double value(ConstVectorRef x) const {
        return std::abs(x.norm() - radius) <= radius * membership_tolerance ? 0 : infinity;
    }
    static bool accepts(ConstVectorRef lower, ConstVectorRef upper) {
        return is_cone(lower, upper) && lower != upper;
    }

    [[nodiscard]] double prox(ConstVectorRef z, double /*step*/, ConstVectorRef lower, ConstVectorRef upper,
                              VectorRef x) const {
        x = z.cwiseMax(lower).cwiseMin(upper);
        if (const double largest = max_norm(x); largest > 0) {
            x /= largest;
            x *= radius / x.norm();
            return 0;
        }
        // z points away from every allowed axis, so the nearest point is on the one that it opposes least.
        Index axis = 0;
        (lower.array() == upper.array()).select(infinity, z.cwiseAbs()).minCoeff(&axis);
        x[axis] = upper[axis] > 0 ? radius : -radius;
        return 0;
    }
};

struct Simplex {
    static constexpr bool is_convex = true;
    static constexpr double least_entry = 0;
    double total;

    static FaceJacobian jacobian(const Face& face, double /*step*/) {
        return {1, -1 / static_cast<double>(std::max<Index>(1, face.size)), false};
    }
    [[nodiscard]] ConicForm conic_form() const { return {ConicForm::Kind::simplex, total}; }
    [[nodiscard]] double value(ConstVectorRef x) const {
        return x.minCoeff() >= 0 && std::abs(x.sum() - total) <= total * membership_tolerance ? 0 : infinity;
    }
    [[nodiscard]] bool accepts(ConstVectorRef lower, ConstVectorRef upper) const {
        return upper.minCoeff() >= 0 && lower.cwiseMax(0).sum() <= total && upper.sum() >= total;
    }

    // x = clip(z - shift), and its sum falls piecewise linearly with the shift: Newton within a bracket.
    [[nodiscard]] double prox(ConstVectorRef z, double /*step*/, ConstVectorRef lower, ConstVectorRef upper,
                              VectorRef x) const {
        const auto floor = lower.cwiseMax(0);
        const auto inside = [&] { return x.array() > floor.array() && x.array() < upper.array(); };
        double low = z.minCoeff() - total;
        double high = z.maxCoeff();
        double shift = clip((z.sum() - total) / static_cast<double>(z.size()), low, high);
        for (int iteration = 0; iteration < 200; ++iteration) {
            x = (z.array() - shift).matrix().cwiseMax(floor).cwiseMin(upper);
            const double excess = x.sum() - total;
            if (std::abs(excess) <= 4 * epsilon * total || high - low <= epsilon * std::abs(shift)) break;
            (excess > 0 ? low : high) = shift;
            shift += excess / static_cast<double>(inside().count());
            if (!(shift > low && shift < high)) shift = 0.5 * (low + high);
        }
        // With a large z the shift is too coarse to meet the sum, so the entries make up the rest.
        double excess = x.sum() - total;
        for (const bool inside_only : {true, false}) {
            for (Index j = 0; j < x.size() && std::abs(excess) > 1e-13 * total; ++j) {
                if (inside_only && !inside()[j]) continue;
                const double before = std::exchange(x[j], clip(x[j] - excess, floor[j], upper[j]));
                excess += x[j] - before;
            }
        }
        return 0;
    }
};

}  // namespace

std::shared_ptr<Regularizer> terms::group_l2(double weight, Index group_size) {
    return make_remakeable<Regularizer, Grouped<Norm>>(
        "group_l2", Norm{nonnegative("group_l2", "weight", weight)}, group_size);
}

std::shared_ptr<Regularizer> terms::simplex(double total, Index group_size) {
    return make_remakeable<Regularizer, Grouped<Simplex>>(
        "simplex", Simplex{positive("simplex", "total", total)}, group_size);
}

std::shared_ptr<Regularizer> terms::ball(double radius, Index group_size) {
    return make_remakeable<Regularizer, Grouped<Ball>>("ball", Ball{nonnegative("ball", "radius", radius)},
                                                       group_size);
}

std::shared_ptr<Regularizer> terms::sphere(double radius, Index group_size) {
    return make_remakeable<Regularizer, Grouped<Sphere>>(
        "sphere", Sphere{positive("sphere", "radius", radius)}, group_size);
}

}  // namespace proxlag
