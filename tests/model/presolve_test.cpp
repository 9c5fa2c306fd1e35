#include "reformulate/presolve/presolve.hpp"

#include "proxlag/files.hpp"
#include "support/problems.hpp"

namespace proxlag::test {
namespace {

constexpr int presolve_size = 14;

/// A strictly convex model whose rows are of every kind that presolve removes, and hold at a random point.
std::unique_ptr<ModelProblem> reducible_model(Random& random) {
    const Vector point = random.vector(presolve_size);
    const auto room = [&] {
        return random.chance(0.3) ? 0 : random.chance(0.3) ? infinity : random.uniform(0, 1);
    };
    const Vector lower = point.unaryExpr([&](double entry) { return entry - room(); });
    const Vector upper = point.unaryExpr([&](double entry) { return entry + room(); });
    Model model;
    const Expression x = model.variable("x", presolve_size, {.lower = lower, .upper = upper});
    const Expression target = model.parameter("target", Vector(2 * random.vector(presolve_size)));
    model.minimize(sum_squares(x - target) + exp(0.1 * sum(x)));
    model.constrain("ball", sum_squares(x - point) <= 9);
    for (int row = 0; row < 9; ++row) {
        Vector a = Vector::Zero(presolve_size);
        for (int k = random.integer(1, 3); k > 0; --k)
            a[random.integer(0, presolve_size - 1)] = random.uniform(0.5, 2) * (random.chance(0.5) ? 1 : -1);
        const double value = a.dot(point);
        const bool is_equation = random.chance(0.4);
        for (const double multiple : {1.0, -0.5}) {
            model.constrain(
                "row", between(multiple * value - (is_equation ? 0 : room()), sum(Vector(multiple * a) * x),
                               multiple * value + (is_equation ? 0 : room())));
            if (random.chance(0.7)) break;
        }
    }
    return model.build();
}

/// Flows through pipes in a row, each of which passes on what it gets.
const std::string pipeline = R"(
parameters: {demand: 3, capacity: 10}
variables: {flow: {size: 4, lower: 0}, spare: {size: 2, lower: 0}}
minimize: sum_squares(flow) + sum_squares(spare)
constraints:
  pipes: flow[k + 1] == 2 * flow[k] for k in range(3)
  limit: flow[3] <= capacity
  supply: flow[3] + spare[0] + spare[1] >= demand)";

}  // namespace

TEST_CASE("a presolved model has the solution and the optimality conditions of the whole") {
    const unsigned seed = GENERATE(range(0U, 150U));
    CAPTURE(seed);
    Random random(seed);
    const auto problem = reducible_model(random);
    REQUIRE(Presolve::if_worthwhile(*problem, Choice::on) != nullptr);
    const Result whole =
        solve(*problem, options_of("presolve=false tolerance=1e-9 constraint_tolerance=1e-9"));
    Solver solver(*problem, options_of("presolve=true tolerance=1e-9 constraint_tolerance=1e-9"));
    const Result result = solver.solve();
    REQUIRE(result.status == Status::solved);
    CHECK(distance(result.x, whole.x) < 1e-6);
    CHECK(kkt_error(*problem, result) < 1e-6);
    CHECK(((result.x - problem->lower).cwiseMin(problem->upper - result.x).array() >= 0).all());
    CHECK(solver.solve(result).iterations <= 1);

    problem->set_parameter("target", random.vector(presolve_size));
    const Result& moved = solver.solve(result);
    REQUIRE(moved.status == Status::solved);
    CHECK(kkt_error(*problem, moved) < 1e-6);
}

TEST_CASE("presolve follows parameters, also where they undo a reduction") {
    Folder folder;
    const ProblemFile file = read_problem(folder.write("pipeline.yaml", pipeline));
    auto& problem = dynamic_cast<ModelProblem&>(*file.problem);
    CHECK(Presolve::if_worthwhile(problem, Choice::on)->problem().variable_count() == 3);
    Index reported = 0;
    Solver solver(problem, options_of("presolve=true"), {.progress = [&](const Progress& progress) {
                      reported = progress.x.size();
                      return true;
                  }});
    for (const auto& [demand, capacity] : {std::pair(3.0, 10.0), {6.0, 1.0}, {4.0, 0.0}, {3.0, 10.0}}) {
        CAPTURE(demand, capacity);
        problem.set_parameter("demand", demand);
        problem.set_parameter("capacity", capacity);
        // The last flow costs 85 / 64 of its square, and the spares together half of theirs.
        const double last = std::min(capacity, demand * 0.5 / (0.5 + 85.0 / 64));
        const Result& result = solver.solve();
        REQUIRE(result.status == Status::solved);
        CHECK(result.x[0] == Approx(last / 8).margin(1e-6));
        CHECK(result.x[4] == Approx((demand - last) / 2).margin(1e-6));
        CHECK(kkt_error(problem, result) < 1e-5);
    }
    CHECK(reported == 6);
    problem.set_parameter("capacity", -1);
    CHECK(solver.solve().status == Status::infeasible);
}

TEST_CASE("the witnesses of a presolved model are in the user's variables and rows") {
    const Result ray = solve_text(R"(
variables: {x: {size: 3}}
minimize: -x[2]
constraints: {first: "x[1] == 2 * x[0]", second: "x[2] == 2 * x[1] + 1"})",
                                  "presolve=true");
    REQUIRE(ray.status == Status::unbounded);
    CHECK(distance(ray.ray, vector_of({0.25, 0.5, 1})) < 1e-9);

    const Result none = solve_text(R"(
variables: {x: {size: 3}}
minimize: sum_squares(x)
constraints: {a: "x[0] <= 1", b: "x[1] == x[0]", c: "x[2] <= 1", total: "sum(x) >= 4"})",
                                   "presolve=true");
    REQUIRE(none.status == Status::infeasible);
    CHECK_THAT(none.message, Contains("total"));
    CHECK(distance(none.infeasibility_multipliers, vector_of({1, 0.5, 0.5, -0.5})) < 1e-6);
}

TEST_CASE("presolve may leave nothing to solve") {
    const Result result = solve_text(R"(
variables: {x: {size: 2}}
minimize: sum_squares(x)
constraints: {a: "x[0] == 1", b: "x[1] == 2 * x[0]", rounded: "x[1] - 2 * x[0] == 1e-15"})",
                                     "presolve=true");
    REQUIRE(result.status == Status::solved);
    CHECK(distance(result.x, vector_of({1, 2})) < 1e-12);
    CHECK(result.multipliers[0] == Approx(-10));
}

}  // namespace proxlag::test
