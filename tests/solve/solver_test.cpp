#include "support/problems.hpp"

namespace proxlag::test {

TEST_CASE("Hock-Schittkowski 71 is solved from first derivatives") {
    const std::string method = GENERATE(from_range(first_order_methods()));
    CAPTURE(method);
    FunctionProblem problem = hs71(hs71_functions(false));
    const Result result = solve(problem, options_of(method + " tolerance=1e-9 constraint_tolerance=1e-9"));
    REQUIRE(result.status == Status::solved);
    CHECK(result.objective == Approx(hs71_optimum).margin(5e-8).epsilon(0));
    CHECK(kkt_error(problem, result) <= 1e-9);
    CHECK(result.evaluations.hessians == 0);
}

TEST_CASE("a problem with a Hessian gets Newton directions") {
    FunctionProblem problem = hs71(hs71_functions(true));
    const Result result = solve(problem);
    REQUIRE(result.status == Status::solved);
    CHECK(result.objective == Approx(hs71_optimum).epsilon(1e-6));
    CHECK(result.evaluations.factorizations > 0);
    CHECK(result.iterations < 20);
}

TEST_CASE("planted optima are found, with their multipliers") {
    const std::string method = GENERATE(from_range(all_methods()));
    for (unsigned seed = 0; seed < 12; ++seed) {
        CAPTURE(method, seed);
        Random random(seed);
        const Planted planted(random, 16, seed % 4);
        FunctionProblem problem = planted.problem();
        const Result result = solve(problem, options_of(method));
        REQUIRE(result.status == Status::solved);
        CHECK(kkt_error(problem, result) <= 1e-6);
        CHECK(distance(result.x, planted.x) < 1e-4);
        CHECK(distance(result.multipliers, planted.y) < 1e-3);
        CHECK(distance(result.upper_bound_multipliers - result.lower_bound_multipliers,
                       planted.bound_multipliers) < 1e-3);
    }
}

TEST_CASE("an l1 term with bounds and a set is solved") {
    // With sum(x) = 1 the multiplier is 1, so x is the clipped soft threshold of a - 1.
    const std::string method = GENERATE(from_range(all_methods()));
    CAPTURE(method);
    FunctionProblem problem =
        quadratic_program(Matrix::Identity(4, 4), -vector_of({5, 3, 1.5, -2}), Matrix::Ones(1, 4));
    problem.upper[0] = 2;
    problem.add_nonsmooth(terms::l1(1));
    problem.add_set(sets::range(1, 1), 0, 1);
    const Result result = solve(problem, options_of(method));
    REQUIRE(result.status == Status::solved);
    CHECK(distance(result.x, vector_of({2, 1, 0, -2})) < 1e-5);
    CHECK(result.x[2] == 0);
    CHECK(result.multipliers[0] == Approx(1).epsilon(1e-4));
    CHECK(result.upper_bound_multipliers[0] == Approx(1).epsilon(1e-4));
}

TEST_CASE(
    "a second path finds the lower minimum of Hock-Schittkowski 15, and being cut short costs nothing") {
    Model model;
    const Expression x =
        model.variable("x", 2, {.upper = vector_of({0.5, infinity}), .start = vector_of({-2, 1})});
    model.minimize(100 * square(x[1] - square(x[0])) + square(1 - x[0]));
    model.constrain("product", x[0] * x[1] >= 1);
    model.constrain("parabola", x[0] + square(x[1]) >= 0);
    const auto problem = model.build();
    const Result one = solve(*problem, options_of("penalty.second_path=false"));
    const Result two = solve(*problem);
    REQUIRE(one.status == Status::solved);
    REQUIRE(two.status == Status::solved);
    CHECK(distance(one.x, vector_of({-0.79212, -1.26243})) < 1e-5);
    CHECK(kkt_error(*problem, one) < 1e-5);
    CHECK(distance(two.x, vector_of({0.5, 2})) < 1e-5);
    CHECK(two.objective == Approx(306.5).epsilon(1e-6));
    CHECK(kkt_error(*problem, two) < 1e-5);

    Solver solver(*problem);
    solver.solve();
    const long before = allocation_count();
    solver.solve();
    const long after = allocation_count();
    CHECK(after == before);

    const Index stop_at = one.iterations + 2;
    Options limited;
    limited.max_iterations = stop_at;
    const auto stop = [stop_at](const Progress& progress) { return progress.iteration < stop_at; };
    for (const Result& cut : {solve(*problem, limited), solve(*problem, {}, {.progress = stop})}) {
        CHECK(cut.status == Status::solved);
        CHECK(cut.x == one.x);
        CHECK(cut.multipliers == one.multipliers);
        CHECK(cut.iterations == stop_at);
    }
}

TEST_CASE("the progress callback sees each iteration and can stop the solve") {
    FunctionProblem problem = hs71(hs71_functions(false));
    Index last = -1;
    const Result result = solve(problem, {}, {.progress = [&](const Progress& progress) {
                                    CHECK(progress.iteration >= last);
                                    CHECK(progress.objective == problem.objective(progress.x));
                                    last = progress.iteration;
                                    return last < 3;
                                }});
    CHECK(result.status == Status::interrupted);
    CHECK(result.iterations == 3);
    CHECK(result.objective == problem.objective(result.x));
}

TEST_CASE("the iteration limit holds") {
    const std::string method = GENERATE(from_range(all_methods()));
    FunctionProblem problem = hs71(hs71_functions(true));
    const Result result = solve(problem, options_of(method + " max_iterations=2"));
    CHECK(result.status == Status::iteration_limit);
    CHECK(result.iterations == 2);
}

TEST_CASE("a repeated solve gives the same bits and allocates nothing") {
    const std::string method = GENERATE(from_range(all_methods()));
    CAPTURE(method);
    Random random(1);
    FunctionProblem problem = Planted(random, 30, 8).problem();
    problem.add_nonsmooth(terms::l1(0.1), {0, 1, 2});
    Solver solver(problem, options_of(method));
    const Result first = solver.solve();
    const Vector moved = first.x + random.vector(30);

    const long before = allocation_count();
    const Status warm = solver.solve(moved, first.multipliers).status;
    const Result& again = solver.solve();
    const long after = allocation_count();
    CHECK(after == before);
    CHECK(warm == Status::solved);
    CHECK(again.x == first.x);
    CHECK(again.iterations == first.iterations);
}

TEST_CASE("each residual has the value of its formula") {
    Model model;
    const Expression x = model.variable("x", 2, {.lower = 0});
    model.minimize(4 * x[0] + x[1]);
    model.constrain("floor", x[0] >= 1);
    model.constrain("cap", x[1] <= 2);
    const auto problem = model.build();
    const auto measured = [&](const Vector& point, const Vector& multipliers, double of_bound) {
        Result answer;
        answer.x = point;
        answer.multipliers = multipliers;
        answer.lower_bound_multipliers = vector_of({0, of_bound});
        answer.upper_bound_multipliers = Vector::Zero(2);
        const Residuals r = measure_residuals(*problem, answer);
        return vector_of({r.violation, r.stationarity, r.complementarity, r.objective_error});
    };
    CHECK(measured(vector_of({1, 0}), vector_of({-4, 0}), 1) == Vector::Zero(4));
    CHECK(measured(vector_of({0.75, 0}), vector_of({-4, 0}), 1) == vector_of({0.25, 0, 0, 1.0 / 3}));
    CHECK(measured(vector_of({1, 0}), vector_of({-3, 0}), 1) == vector_of({0, 0.25, 0, 0}));
    CHECK(measured(vector_of({1.5, 0}), vector_of({-4, 0}), 1) == vector_of({0, 0, 0.5, 0}));
    CHECK(measured(vector_of({1, 1}), vector_of({-4, 0}), 1) == vector_of({0, 0, 0.25, 0}));
    // A multiplier of the wrong sign balances nothing.
    CHECK(measured(vector_of({1, 2}), vector_of({-4, -1}), 0) == vector_of({0, 1, 0, 0}));
}

TEST_CASE("residuals are measured for any solver's answer") {
    Random random(3);
    const Planted planted(random, 8, 3);
    FunctionProblem problem = planted.problem();
    Result answer;
    answer.x = planted.x;
    answer.multipliers = planted.y;
    answer.lower_bound_multipliers = (-planted.bound_multipliers).cwiseMax(0);
    answer.upper_bound_multipliers = planted.bound_multipliers.cwiseMax(0);
    CHECK(measure_residuals(problem, answer).stationarity < 1e-12);
    answer.x.array() += 0.1;
    CHECK(measure_residuals(problem, answer).stationarity > 1e-3);
    CHECK(measure_residuals(problem, answer).violation > 1e-3);
}

}  // namespace proxlag::test
