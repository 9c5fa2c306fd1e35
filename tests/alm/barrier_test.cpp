#include "support/problems.hpp"

namespace proxlag::test {
namespace {

/// A chain of 150 links between two posts, which would sag below the floor.
const std::string chain_on_floor = R"(
parameters: {n: 150}
variables:
  x: {size: n + 1, lower: 0, upper: 1, start: range(n + 1) / n}
  y: {size: n + 1, lower: -0.2, start: -0.1}
minimize: sum(y) / n
constraints:
  ends: ["x[0] == 0", "x[n] == 1", "y[0] == 0", "y[n] == 0"]
  links: (x[k + 1] - x[k])**2 + (y[k + 1] - y[k])**2 <= (1.2 / n)**2 for k in range(n))";

Index steps_in(const Result& result, Phase phase) {
    const auto work = std::ranges::find(result.phases, phase, &PhaseWork::phase);
    return work == result.phases.end() ? 0 : work->iterations;
}

}  // namespace

TEST_CASE("the barrier phase finds planted solutions, exactly on their bounds") {
    const unsigned seed = GENERATE(range(0U, 40U));
    CAPTURE(seed);
    Random random(seed);
    const Planted planted(random, 20, 5);
    FunctionProblem problem = planted.problem();
    const Result result = solve(problem, options_of("phases.barrier=true"));
    REQUIRE(result.status == Status::solved);
    CHECK(steps_in(result, Phase::barrier) == result.iterations);
    CHECK(result.iterations <= 25);
    CHECK(distance(result.x, planted.x) < 1e-5);
    CHECK(kkt_error(problem, result) < 1e-6);
    for (Index j = 0; j < planted.x.size(); ++j) {
        if (std::abs(planted.bound_multipliers[j]) > 0.01) CHECK(result.x[j] == planted.x[j]);
    }
}

TEST_CASE("the barrier phase solves a nonconvex problem, and never leaves the bounds") {
    Functions functions = hs71_functions(true);
    double largest_excess = 0;
    functions.objective = [&, plain = functions.objective](ConstVectorRef x) {
        largest_excess = std::max({largest_excess, 1 - x.minCoeff(), x.maxCoeff() - 5});
        return plain(x);
    };
    FunctionProblem problem = hs71(functions);
    const Result result = solve(problem, options_of("phases.barrier=true penalty.second_path=false"));
    REQUIRE(result.status == Status::solved);
    CHECK(steps_in(result, Phase::barrier) == result.iterations);
    CHECK(result.objective == Approx(hs71_optimum).epsilon(1e-6));
    CHECK(kkt_error(problem, result) < 1e-6);
    CHECK(largest_excess == 0);
}

TEST_CASE("many bounds under curved rows bring the barrier phase, at one factorisation a step") {
    const Result result = solve_text(chain_on_floor);
    const Result without = solve_text(chain_on_floor, "phases.barrier=false");
    REQUIRE(result.status == Status::solved);
    REQUIRE(without.status == Status::solved);
    CHECK(steps_in(without, Phase::barrier) == 0);
    CHECK(result.objective == Approx(without.objective).margin(1e-4));
    const auto work = std::ranges::find(result.phases, Phase::barrier, &PhaseWork::phase);
    REQUIRE(work != result.phases.end());
    CHECK(work->evaluations.factorizations <= work->iterations + 3);
    CHECK(result.evaluations.factorizations < without.evaluations.factorizations);
}

TEST_CASE("a method, policy or penalty that the user has chosen keeps the barrier phase out") {
    const std::string choice = GENERATE("algorithm=alm", "penalty.policy=classic", "penalty.initial=10");
    CAPTURE(choice);
    CHECK(steps_in(solve_text(chain_on_floor, choice + " max_iterations=3"), Phase::barrier) == 0);
}

TEST_CASE("a warm start does without the barrier phase, and a repeated cold one allocates nothing") {
    Random random(1);
    FunctionProblem problem = Planted(random, 30, 8).problem();
    Solver solver(problem, options_of("phases.barrier=true"));
    const Result first = solver.solve();
    const long before = allocation_count();
    const Result& again = solver.solve();
    const long after = allocation_count();
    CHECK(after == before);
    CHECK(again.x == first.x);
    const Result& warm = solver.solve(first.x + 0.1 * random.vector(30), first.multipliers);
    CHECK(warm.status == Status::solved);
    CHECK(steps_in(warm, Phase::barrier) == 0);
}

TEST_CASE("under linear rows the barrier phase takes over from an active set that will not settle") {
    // The nearest convex sequence to noise, whose many rows are nearly dependent.
    const std::string yaml = R"(
parameters:
  n: 600
  data: sin(range(n) / 60) + 0.3 * randn(n, seed=1)
variables: {x: {size: n}}
minimize: sum_squares(x - data)
constraints:
  convex: x[k - 1] - 2 * x[k] + x[k + 1] >= 0 for k in range(1, n - 1))";
    const Result result = solve_text(yaml);
    REQUIRE(result.status == Status::solved);
    CHECK(steps_in(result, Phase::sqp) > 0);
    CHECK(steps_in(result, Phase::barrier) > 0);
}

TEST_CASE("the barrier phase recovers from a start at which its steps jam") {
    // Waechter and Biegler's example, from which no method that meets the linearised rows can get away.
    const Result result = solve_text(R"(
variables: {x: {start: -4}, s: {size: 2, lower: 0, start: 1}}
minimize: x
constraints: {curve: "x**2 - s[0] == 1", line: "x - s[1] == 0.5"})",
                                     "phases.barrier=true penalty.second_path=false");
    REQUIRE(result.status == Status::solved);
    CHECK(steps_in(result, Phase::barrier) == result.iterations);
    CHECK(result.objective == Approx(1).margin(1e-6));
}

TEST_CASE("the verdicts hold with the barrier phase first") {
    const auto [status, rest] = GENERATE(table<Status, std::string>({
        {Status::infeasible, "minimize: x + y\nconstraints: {a: x**2 + y**2 <= 1, b: x + 2 * y >= 5}"},
        {Status::unbounded, "maximize: x\nconstraints: {a: x - y == 1}"},
        {Status::solved, "minimize: x + y\nconstraints: {a: x * y >= 1 for i in range(3)}"},
        {Status::solved, "minimize: x\nconstraints: {a: x**2 - y == 1, b: x + y <= 1}"},
    }));
    CAPTURE(rest);
    const std::string yaml = "variables: {x: {lower: 0}, y: {lower: 0}}\n" + rest;
    CHECK(solve_text(yaml, "phases.barrier=true").status == status);
}

TEST_CASE("limits and the progress callback end the barrier phase") {
    FunctionProblem problem = hs71(hs71_functions(true));
    const Result limited = solve(problem, options_of("phases.barrier=true max_iterations=2"));
    CHECK(limited.status == Status::iteration_limit);
    CHECK(limited.iterations == 2);
    const Result stopped =
        solve(problem, options_of("phases.barrier=true"),
              {.progress = [](const Progress& progress) { return progress.iteration < 2; }});
    CHECK(stopped.status == Status::interrupted);
    CHECK(stopped.objective == problem.objective(stopped.x));
}

}  // namespace proxlag::test
