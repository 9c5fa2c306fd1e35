// Planted problems, restated in random units over twelve orders of magnitude and with repeated rows.
#include "support/problems.hpp"

namespace proxlag::test {
namespace {

struct Disguised {
    std::unique_ptr<ModelProblem> problem;
    Vector units;
    double objective_scale;
};

/// With `bend`, terms that vanish to first order at the planted point make objective and rows nonlinear.
/// They keep the problem convex where a row has one finite bound, and leave the other rows alone.
Disguised disguise(Random& random, const Planted& planted, bool bend, bool make_infeasible) {
    const Index n = planted.x.size();
    const auto scale = [&random] { return std::pow(10, random.uniform(-6, 6)); };
    Disguised result{nullptr, Vector::NullaryExpr(n, scale), scale()};
    Model model;
    const Expression x =
        model.variable("x", n,
                       {planted.lower.cwiseProduct(result.units), planted.upper.cwiseProduct(result.units),
                        random.vector(n).cwiseProduct(result.units)}) /
        result.units;
    const Expression offset = x - planted.x;
    model.minimize(result.objective_scale * (matmul(x, 0.5 * (planted.hessian * x) + planted.slope) +
                                             (bend ? 0.1 : 0) * sum(pow(offset, 4))));
    for (Index i = 0; i < planted.y.size(); ++i) {
        const double side = planted.row_lower[i] == -infinity ? 1 : planted.row_upper[i] == infinity ? -1 : 0;
        const Expression row =
            matmul(planted.rows.row(i), x) + (bend ? 0.3 * side : 0) * square(offset[i % n]);
        for (int copies = random.integer(1, 2); copies > 0; --copies) {
            const double factor = scale();
            model.constrain(
                "c", between(factor * planted.row_lower[i], factor * row, factor * planted.row_upper[i]));
        }
    }
    if (make_infeasible) {
        // A ball and a half-space that miss each other by far more than the tolerance.
        model.constrain("ball", std::max(1.0, scale()) * (sum_squares(offset) - 1) <= 0);
        model.constrain("beyond", std::max(1.0, scale()) * (offset[0] - 1.5) >= 0);
    }
    result.problem = model.build();
    return result;
}

}  // namespace

TEST_CASE("planted optima are found in any units, and never falsely") {
    constexpr int trials = 300;
    int solved = 0;
    for (int seed = 0; seed < trials; ++seed) {
        Random random(seed);
        const Planted planted(random, random.integer(2, 12), random.integer(1, 6));
        const Disguised disguised = disguise(random, planted, seed % 2 == 1, false);
        const Result result = solve(*disguised.problem);
        CAPTURE(seed, result.message);
        CHECK(result.status != Status::infeasible);
        CHECK(result.status != Status::unbounded);
        if (result.status != Status::solved) continue;
        ++solved;
        // Where only round-off is left, the result says so and reports it.
        const bool is_round_off = result.message.find("round-off") != std::string::npos;
        CHECK(kkt_error(*disguised.problem, result) <=
              (is_round_off ? 2 * result.residuals.stationarity : 1e-6));
        CHECK(distance(result.x.cwiseQuotient(disguised.units), planted.x) < 1e-3);
    }
    CAPTURE(solved);
    CHECK(solved >= 0.98 * trials);
}

TEST_CASE("planted infeasible problems are never solved") {
    constexpr int trials = 40;
    int recognised = 0;
    for (int seed = 0; seed < trials; ++seed) {
        CAPTURE(seed);
        Random random(seed);
        const Planted planted(random, random.integer(2, 8), random.integer(1, 4));
        const Status status = solve(*disguise(random, planted, seed % 2 == 1, true).problem).status;
        CHECK(status != Status::solved);
        recognised += status == Status::infeasible ? 1 : 0;
    }
    CHECK(recognised >= 0.9 * trials);
}

TEST_CASE("degenerate problems converge to 1e-9 where asked") {
    for (int seed = 0; seed < 30; ++seed) {
        CAPTURE(seed);
        Random random(seed);
        // More active rows than variables, and every other multiplier zero.
        Planted planted(random, 5, 12);
        for (Index i = 0; i < 12; i += 2)
            planted.slope += std::exchange(planted.y[i], 0) * planted.rows.row(i).transpose();
        FunctionProblem problem = planted.problem();
        const Result result =
            solve(problem, options_of("tolerance=1e-9 constraint_tolerance=1e-9 penalty.max=1e8"));
        REQUIRE(result.status == Status::solved);
        CHECK(kkt_error(problem, result) <= 1e-9);
    }
}

}  // namespace proxlag::test
