// One suite for every prox and projection in the catalogue.
#include "support/helpers.hpp"

namespace proxlag::test {
namespace {

Vector unchanged(const Vector& u) { return u; }

struct Case {
    std::string name;
    std::shared_ptr<Regularizer> term;
    Index size;
    bool is_convex;
    /// Maps any point into the domain and reaches all of it, without the prox.
    std::function<Vector(const Vector&)> into_domain = unchanged;
};

/// A set as a term, with a test of membership that does not use its projection.
class Indicator final : public Regularizer {
public:
    Indicator(std::shared_ptr<Set> set, std::function<bool(ConstVectorRef)> contains)
        : set_(std::move(set)), contains_(std::move(contains)) {}

    double value(ConstVectorRef x) override { return contains_(x) ? 0 : infinity; }
    double prox(ConstVectorRef z, double /*step*/, VectorRef x) override {
        set_->project(z, x);
        if (set_->has_boxes()) {
            Vector lower(z.size());
            Vector upper(z.size());
            set_->nearest_box(z, lower, upper);
            REQUIRE(x == z.cwiseMax(lower).cwiseMin(upper));
        }
        return 0;
    }
    [[nodiscard]] bool is_convex() const override { return set_->is_convex(); }

private:
    std::shared_ptr<Set> set_;
    std::function<bool(ConstVectorRef)> contains_;
};

Case set_case(std::string name, std::shared_ptr<Set> set, Index size, bool is_convex,
              std::function<bool(ConstVectorRef)> contains,
              std::function<Vector(const Vector&)> into_set = unchanged) {
    return {std::move(name), std::make_shared<Indicator>(std::move(set), std::move(contains)), size,
            is_convex, std::move(into_set)};
}

Vector outer(const Vector& a, const Vector& b) { return (a * b.transpose()).reshaped(); }

std::vector<Case> cases() {
    const auto nearest_of = [](const Vector& u) {
        return u.unaryExpr([](double t) { return t < -0.5 ? -1 : t < 0.5 ? 0.25 : 2; }).eval();
    };
    return {
        {"box", terms::box(-0.5, 1), 2, true},
        {"l1", terms::l1(0.7), 2, true},
        {"elastic net", terms::elastic_net(0.4, 1.5), 2, true},
        {"l0", terms::l0(0.3), 2, false},
        {"lp 0.5", terms::lp(0.6, 0.5), 2, false},
        {"lp 0.1", terms::lp(0.3, 0.1), 1, false},
        {"lp 0.9", terms::lp(1, 0.9), 1, false},
        {"mcp", terms::mcp(0.6, 2), 1, false},
        {"scad", terms::scad(0.5, 3.7), 1, false},
        {"finite set", terms::finite_set({2, -1, 0.25}), 2, false, nearest_of},
        {"cardinality", terms::cardinality(2), 3, false},
        {"cardinality by pairs", terms::cardinality(1, 2), 4, false},
        {"group cardinality", terms::group_cardinality(1, 2), 4, false,
         [](const Vector& u) { return (u / 2).eval(); }},
        {"on or off", terms::on_off(0.75, 1.5), 2, false},
        {"on below zero", terms::on_off(-infinity, -0.5), 1, false},
        {"orthonormal", terms::orthonormal(3, 2), 6, false,
         [](const Vector& u) {
             Matrix columns = u.reshaped(3, 2);
             columns.col(0).normalize();
             columns.col(1) -= columns.col(0).dot(columns.col(1)) * columns.col(0);
             return Vector(columns.colwise().normalized().reshaped());
         }},
        {"group l2", terms::group_l2(0.8), 3, true},
        {"group l2 by pairs", terms::group_l2(0.8, 2), 4, true},
        {"simplex", terms::simplex(1.5), 3, true,
         [](const Vector& u) { return (1.5 * u.cwiseAbs() / u.lpNorm<1>()).eval(); }},
        {"ball", terms::ball(0.9), 2, true,
         [](const Vector& u) { return (u / std::max(1.0, u.norm() / 0.9)).eval(); }},
        {"sphere", terms::sphere(1.2), 2, false,
         [](const Vector& u) { return (1.2 * u.normalized()).eval(); }},
        {"spheres by columns", terms::sphere(1, 2), 4, false,
         [](const Vector& u) { return Vector(u.reshaped(2, 2).colwise().normalized().reshaped()); }},
        {"nuclear norm", terms::nuclear_norm(0.6, 2, 2), 4, true},
        {"rank", terms::rank(1, 2, 3), 6, false, [](const Vector& u) { return outer(u.head(2), u.tail(3)); }},
        {"semidefinite", terms::positive_semidefinite(2), 4, true,
         [](const Vector& u) { return Vector(outer(u.head(2), u.head(2)) + outer(u.tail(2), u.tail(2))); }},
        {"largest eigenvalue", terms::largest_eigenvalue(0.7, 2), 4, true,
         [](const Vector& u) {
             return vector_of({u[0], u[1], u[1], u[3]});
         }},
        {"total variation", terms::total_variation(0.6, 3), 3, true},
        set_case("range", sets::range(0, 1), 2, true,
                 [](ConstVectorRef x) { return x.minCoeff() >= 0 && x.maxCoeff() <= 1; }),
        set_case("equality", sets::range(0, 0), 1, true, [](ConstVectorRef x) { return x[0] == 0; }),
        set_case(
            "cone", sets::second_order_cone(), 3, true,
            [](ConstVectorRef x) { return x.tail(2).norm() <= x[0] * (1 + 1e-14); },
            [](const Vector& u) {
                return vector_of({std::max(u[0], u.tail(2).norm()), u[1], u[2]});
            }),
        set_case("complementarity", sets::complementarity(), 2, false,
                 [](ConstVectorRef x) { return x.minCoeff() == 0; }),
        set_case("either-or", sets::either_or(), 2, false,
                 [](ConstVectorRef x) { return x.maxCoeff() >= 0; }),
        set_case("vanishing", sets::vanishing(), 2, false,
                 [](ConstVectorRef x) { return x[0] >= 0 && x[0] * x[1] >= 0; }),
    };
}

/// A grid with zero on it, searched whole and then refined at random around its best point.
double brute_force_minimum(const Case& tested, const std::function<double(const Vector&)>& cost,
                           Random& random) {
    const int half = tested.size == 1   ? 300
                     : tested.size == 2 ? 12
                     : tested.size == 3 ? 4
                     : tested.size == 4 ? 2
                                        : 1;
    Vector best = Vector::Ones(tested.size);
    double least = infinity;
    const auto consider = [&](const Vector& u) {
        if (const double value = cost(tested.into_domain(u)); value < least) {
            least = value;
            best = u;
        }
    };
    Vector u(tested.size);
    for (int code = 0; code < std::pow(2 * half + 1, tested.size); ++code) {
        for (int j = 0, rest = code; j < tested.size; ++j, rest /= 2 * half + 1)
            u[j] = 3.0 * (rest % (2 * half + 1) - half) / half;
        consider(u);
    }
    for (int k = 0; k < 300 * tested.size; ++k) {
        u = best;
        const double reach = std::pow(1e-3, k / (300.0 * static_cast<double>(tested.size)));
        u[random.integer(0, static_cast<int>(tested.size) - 1)] += reach * random.uniform(-1, 1);
        consider(u);
        // One entry at a time cannot follow a ridge.
        u = best + reach * random.vector(tested.size);
        consider(u);
    }
    return least;
}

}  // namespace

TEST_CASE("no point beats a prox, with or without bounds") {
    const Case tested = GENERATE(from_range(cases()));
    CAPTURE(tested.name);
    Regularizer& term = *tested.term;
    Random random(7);
    for (int trial = 0; trial < 9; ++trial) {
        const Vector z = trial == 0 ? Vector::Zero(tested.size) : Vector(1.3 * random.vector(tested.size));
        const double step = std::pow(10, random.uniform(-1, 0.8));
        Vector lower = Vector::Constant(tested.size, trial % 3 == 1 ? 0 : -infinity);
        Vector upper = Vector::Constant(tested.size, infinity);
        if (trial % 3 == 2) {
            lower = 0.5 * random.vector(tested.size).array() - 0.4;
            upper = lower.array() + 1.3;
        }
        const bool bounded = trial % 3 != 0;
        if (bounded && !term.accepts_bounds(lower, upper)) continue;
        const auto cost = [&](const Vector& x) {
            const bool inside = (x.array() >= lower.array() && x.array() <= upper.array()).all();
            return inside ? term.value(x) + (x - z).squaredNorm() / (2 * step) : infinity;
        };
        Vector x(tested.size);
        const double value = bounded ? term.bounded_prox(z, step, lower, upper, x) : term.prox(z, step, x);
        CAPTURE(trial, step, z.transpose(), x.transpose());
        REQUIRE(cost(x) < infinity);
        CHECK(value == Approx(term.value(x)).margin(1e-12));
        const double least = brute_force_minimum(tested, cost, random);
        CHECK(cost(x) <= least + 1e-9);
        // The search is good enough to have caught a wrong prox.
        if (!bounded) CHECK(least <= cost(x) + 0.05 * (1 + std::abs(cost(x))));
    }
}

TEST_CASE("a prox is monotone, and firmly so for a convex term") {
    const Case tested = GENERATE(from_range(cases()));
    CAPTURE(tested.name);
    CHECK(tested.term->is_convex() == tested.is_convex);
    Random random(8);
    Vector x(tested.size);
    Vector y(tested.size);
    for (int trial = 0; trial < 100; ++trial) {
        const double scale = std::pow(10, random.uniform(-3, 6));
        const Vector a = scale * random.vector(tested.size);
        const Vector b = scale * random.vector(tested.size);
        const double step = std::pow(10, random.uniform(-6, 3));
        tested.term->prox(a, step, x);
        tested.term->prox(b, step, y);
        REQUIRE((x - y).dot(a - b) >=
                (tested.is_convex ? (x - y).squaredNorm() : 0) - 1e-12 * (1 + scale * scale));
        REQUIRE(tested.term->value(x) < infinity);
        // With no step to speak of, a point of the domain stays where it is.
        tested.term->prox(x, 1e-40, y);
        REQUIRE(distance(x, y) <= 1e-12 * (1 + scale));
    }
}

TEST_CASE("pieces describe a term near a point") {
    const Case tested =
        GENERATE(filter([](const Case& c) { return c.term->has_pieces(); }, from_range(cases())));
    CAPTURE(tested.name);
    Random random(9);
    Vector x(tested.size);
    std::vector<Piece> pieces(tested.size);
    for (int trial = 0; trial < 200; ++trial) {
        const double value = tested.term->prox(1.5 * random.vector(tested.size), 0.5, x);
        tested.term->pieces(x, pieces.data());
        const Piece& piece = pieces[0];
        Vector moved = x;
        moved[0] = std::clamp(x[0] + random.uniform(-1e-4, 1e-4), piece.lower, piece.upper);
        const double d = moved[0] - x[0];
        const double change = piece.slope * d + piece.curvature * d * d / 2 +
                              piece.kink * (std::abs(moved[0]) - std::abs(x[0]));
        REQUIRE(tested.term->value(moved) - value == Approx(change).margin(1e-10));
    }
}

TEST_CASE("terms have the values of their definitions") {
    const Vector x = vector_of({3, 0, 0, -4});
    CHECK(terms::l1(2)->value(x) == 14);
    CHECK(terms::l0(2)->value(x) == 4);
    CHECK(terms::lp(2, 0.5)->value(x) == Approx(2 * (std::sqrt(3) + 2)));
    CHECK(terms::elastic_net(1, 2)->value(x) == 32);
    CHECK(terms::group_l2(2)->value(x) == 10);
    CHECK(terms::group_l2(2, 2)->value(x) == 14);
    CHECK(terms::nuclear_norm(2, 2, 2)->value(x) == Approx(14));
    CHECK(terms::mcp(1, 3.5)->value(x) == Approx(3 - 9 / 7.0 + 3.5 / 2));
    CHECK(terms::scad(1, 3.7)->value(x) == Approx((2 * 3.7 * 3 - 9 - 1) / (2 * 2.7) + 4.7 / 2));
    for (const auto& term : {terms::cardinality(1), terms::rank(1, 2, 2), terms::positive_semidefinite(2),
                             terms::simplex(), terms::ball(4.9), terms::sphere(5.1), terms::box(-3, 3)}) {
        CHECK(term->value(x) == infinity);
    }
}

TEST_CASE("unfit arguments of terms are named") {
    CHECK_THROWS_WITH(terms::l1(-1), "l1: weight must be 0 or more, not -1");
    CHECK_THROWS_WITH(terms::lp(1, 1), Contains("p must be between 0 and 1"));
    CHECK_THROWS_WITH(terms::sphere(1, 3)->check_size(7), Contains("7 variables do not make groups of 3"));
    CHECK_THROWS_WITH(sets::complementarity()->check_size(3), Contains("2 rows"));
}

}  // namespace proxlag::test
