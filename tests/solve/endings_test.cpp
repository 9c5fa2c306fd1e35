// A solve must know its answer, and prove a verdict that there is none.
#include "support/problems.hpp"

namespace proxlag::test {
namespace {

void check_solved(const std::string& yaml, double objective, double margin = 0) {
    const Result result = solve_text(yaml);
    CAPTURE(yaml, result.message);
    CHECK(result.status == Status::solved);
    CHECK(result.objective == Approx(objective).epsilon(1e-5).margin(margin));
}

/// Small whole numbers times powers of two, so that what is planted is exact.
struct ScaledProgram {
    Matrix rows, root;
    Vector cost, lower, upper, row_lower, row_upper;

    ScaledProgram(Random& random, bool is_unbounded) {
        const Index n = random.integer(3, 12);
        const Index m = random.integer(2, 14);
        const auto whole = [&](Index r, Index c) {
            return Matrix((1.5 * random.matrix(r, c)).array().round());
        };
        rows = whole(m, n);
        root = whole(random.integer(0, 3), n);
        cost = whole(n, 1);
        const Vector x = whole(n, 1);
        lower = x.array() - 2;
        upper = x.array() + 3;
        Vector d = whole(n, 1);
        d[0] = 1;
        if (is_unbounded) {
            rows.col(0).head(m / 2) -= Vector(rows.topRows(m / 2) * d);
            root.col(0) -= Vector(root * d);
            cost[0] -= cost.dot(d) + 1;
        } else {
            rows.row(0) = -whole(m - 1, 1).cwiseAbs().transpose() * rows.bottomRows(m - 1);
        }
        lower = (d.array() < 0).select(-infinity, lower);
        upper = (d.array() > 0).select(infinity, upper);
        const Eigen::Array<bool, Eigen::Dynamic, 1> is_left =
            (rows * d).array() > (is_unbounded ? 0 : infinity);
        row_upper = is_left.select(infinity, rows * x);
        row_lower = is_left.select(rows * x, Vector::Constant(m, -infinity));
        if (!is_unbounded) row_upper[0] -= 0.25;
        rescale(random);
    }

    void rescale(Random& random) {
        const auto powers = [&](Index size) {
            return Vector(Vector::NullaryExpr(size, [&] { return std::exp2(random.integer(-8, 8)); }));
        };
        const Vector of_rows = powers(rows.rows());
        const Vector units = powers(rows.cols());
        rows = of_rows.asDiagonal() * rows * units.asDiagonal();
        root = root * units.asDiagonal();
        cost.array() *= units.array();
        for (Vector* bounds : {&lower, &upper}) bounds->array() /= units.array();
        for (Vector* bounds : {&row_lower, &row_upper}) bounds->array() *= of_rows.array();
    }

    [[nodiscard]] Result solved() const {
        Model model;
        const Expression x = model.variable("x", cost.size(), {.lower = lower, .upper = upper});
        const Expression linear = sum(Expression(cost) * x);
        model.minimize(root.rows() > 0 ? linear + sum_squares(root * x) : linear);
        model.constrain("rows", between(row_lower, rows * x, row_upper));
        return solve(*model.build());
    }
};

/// The largest v'x over the box, where an entry below `zero` counts as none.
double support(const Vector& v, const Vector& zero, const Vector& lower, const Vector& upper) {
    return (v.array().abs() <= zero.array())
        .select(0, v.cwiseProduct((v.array() > 0).select(upper, lower)))
        .sum();
}

}  // namespace

TEST_CASE("an unbounded program comes with its ray") {
    for (int seed = 0; seed < 150; ++seed) {
        Random random(seed);
        const ScaledProgram program(random, true);
        const Result result = program.solved();
        CAPTURE(seed, result.message);
        REQUIRE(result.status == Status::unbounded);
        const Vector& d = result.ray;
        CHECK(program.cost.dot(d) < 0);
        CHECK(support(d, 0 * d, program.lower.array().isFinite().cast<double>() * -1,
                      program.upper.array().isFinite().cast<double>()) == 0);
        const Vector noise = 1e-9 * program.rows.cwiseAbs() * d.cwiseAbs();
        CHECK(support(program.rows * d, noise, program.row_lower.array().isFinite().cast<double>() * -1,
                      program.row_upper.array().isFinite().cast<double>()) == 0);
        CHECK((program.root * d).norm() <= 1e-8 * (program.root.cwiseAbs() * d.cwiseAbs()).norm());
    }
}

TEST_CASE("an infeasible program comes with Farkas's vector") {
    for (int seed = 0; seed < 600; ++seed) {
        Random random(seed);
        const ScaledProgram program(random, false);
        const Result result = program.solved();
        CAPTURE(seed, result.message);
        REQUIRE(result.status == Status::infeasible);
        const Vector& y = result.infeasibility_multipliers;
        const Vector noise = 1e-6 * program.rows.transpose().cwiseAbs() * y.cwiseAbs();
        CHECK(support(y, 0 * y, program.row_lower, program.row_upper) +
                  support(-program.rows.transpose() * y, noise, program.lower, program.upper) <
              0);
    }
}

TEST_CASE("a ray is found inside a cone, and where its slope is lost in round-off") {
    const Result in_cone = solve_text(R"(
variables: {a: {}, b: {}, c: {}}
minimize: a + c - 3 * b
constraints: {cone: {psd: "[[a, b], [b, c]]"}, gap: a - 4 * c == 1})");
    REQUIRE(in_cone.status == Status::unbounded);
    CHECK(in_cone.ray[0] == Approx(4 * in_cone.ray[2]));
    CHECK(std::pow(in_cone.ray[1], 2) <= (1 + 1e-9) * in_cone.ray[0] * in_cone.ray[2]);
    CHECK(solve_text(R"(
variables: {x: {}, y: {}}
minimize: 1e-5 * (x - y)**2 + 3e-7 * y
constraints: {band: -2 <= x - y <= 2})")
              .status == Status::unbounded);
}

TEST_CASE("a far solution is neither unbounded nor infeasible") {
    check_solved("variables: {t: {}}\nmaximize: t\nconstraints: {floor: exp(-2 * t) >= 1e-8}",
                 4 * std::log(10));
    check_solved("variables: {x: {}}\nmaximize: exp(2 * x)\nconstraints: {cap: x <= 22}", std::exp(44));
    check_solved("variables: {x: {lower: 0}}\nmaximize: 2 + 1e-7 * x\nconstraints: {cap: 2 * x <= 4e7}", 4);
    check_solved(R"(
variables: {x: {size: 26}, u: {size: 25, lower: -0.5, upper: 0.5}}
minimize: x[25]**2
constraints: {start: "x[0] == 3", plant: "x[1:] == 2 * x[:-1] + u"})",
                 std::pow(2.5 * std::exp2(25) + 0.5, 2));
}

TEST_CASE("nor is it when an equation or a slight curve stands between") {
    check_solved(R"(
variables: {x: {lower: 0}, z: {}}
maximize: 1 + 4e-7 * x
constraints: {cap: z <= 5e6, link: x == z})",
                 3);
    const Result decay = solve_text(R"(
variables: {t: {}, level: {start: 1, lower: 2.0e-7}}
maximize: t
constraints: {law: level == exp(-t)})");
    CHECK(decay.status != Status::unbounded);
    check_solved(R"(
variables: {x: {size: 41}, u: {size: 40, lower: -0.1, upper: 0.1}}
minimize: x[40]**2
constraints:
  start: x[0] == 4
  plant: x[1:] == 1.5 * x[:-1] + u + 1e-9 * cos(x[:-1])
)",
                 std::pow(3.8 * std::pow(1.5, 40) + 0.2, 2));
}

TEST_CASE("a solution is known in tiny units, and where its slope is undefined") {
    check_solved(R"(
data: {t: "linspace(1, 9, 20) * 1e-9"}
variables: {level: {start: 3}, delay: {lower: 0, start: 2.0e-9}}
minimize: 1e4 * sum_squares(level * exp(-t / delay) - 7 * exp(-t / 3.3e-9))
)",
                 0, 1e-18);
    check_solved(R"(
variables: {w: {lower: 0, start: 3.0e-9}, h: {lower: 0, start: 3.0e-9}}
minimize: 1e9 * (4 * w + h)
constraints: {area: w * h >= 9e-18})",
                 12);
    check_solved(R"(
variables: {k: {size: 2, lower: 0, start: 1}, l: {size: 2, lower: 0, start: 1}}
maximize: 2 * k[0]**0.5 * l[0]**0.5 + 3 * k[1]**0.5 * l[1]**0.5
constraints: {capital: sum(k) <= 4, labour: sum(l) <= 9})",
                 18);
}

TEST_CASE("a saddle point is left, however long the way down") {
    const Result pendulum = solve_text(R"(
variables: {angle: {size: 71}, rate: {size: 71}, push: {size: 70, lower: -3, upper: 3}}
minimize: sum(cos(angle)) + 0.01 * sum_squares(push)
constraints:
  rest: ["angle[0] == 0", "rate[0] == 0"]
  turn: angle[1:] == angle[:-1] + 0.1 * rate[1:]
  swing: rate[1:] == rate[:-1] + 0.1 * (push - 9 * sin(angle[:-1]))
)");
    CHECK(pendulum.status == Status::solved);
    CHECK(pendulum.objective < 50);
    const Result points = solve_text(R"(
variables: {p: {size: [22, 2], lower: -1, upper: 1}, gap: {}}
maximize: gap
constraints:
  apart: gap <= sum_squares(p[i] - p[j]) for i in range(22) for j in range(i)
)");
    CHECK(points.status == Status::solved);
    CHECK(points.objective > 0.2);
}

TEST_CASE("kinks are lowered inside huber, and inside the norm of a concave function") {
    const std::string start =
        "variables: {x: {size: 3, start: [4, -3, 2]}}\nconstraints: {sum: sum(x) == -6}\n";
    check_solved(start + "minimize: huber(norm(x * [1, 2, 3], 1))", 5.5);
    check_solved(start + "parameters: {delta: 2}\nminimize: huber(norm(x * [1, 2, 3], 1), delta)", 10);
    check_solved(start + "minimize: norm(minimum(x * [1, 2, 3], 0), 1)", 6);
    check_solved(start + "minimize: (minimum(x[0], 0) + minimum(2 * x[1], 0) + minimum(3 * x[2], 0))**2", 36);
}

TEST_CASE("a semidefinite program is solved with entries far apart, and with no interior") {
    check_solved(R"(
variables: {a: {}, b: {}}
minimize: a
constraints: {cone: {psd: "[[a, 2], [2, b]]"}, cap: b <= 1e-3})",
                 4000);
    // X is a multiple of the projection on (4, -3) / 5.
    check_solved(R"(
data: {v: [3, 4]}
variables: {X: {size: [2, 2]}}
maximize: X[0, 0]
constraints: {cone: {psd: X}, cap: {psd: eye(2) - X}, blind: v @ X @ v == 0})",
                 0.64);
}

}  // namespace proxlag::test
