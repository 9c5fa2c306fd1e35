// What every inner solver must do alone. tests/alm runs the same list under the outer loop.
#include "inner_solvers/composite.hpp"
#include "support/problems.hpp"

namespace proxlag::test {

TEST_CASE("an inner solver's residual bounds the true one") {
    const std::string method = GENERATE(from_range(first_order_methods()));
    CAPTURE(method);
    Composite problem = Composite::lasso(1, 2);
    Vector x = Vector::Ones(10);
    const InnerResult result = problem.run(method, x);
    REQUIRE(result.status == InnerStatus::converged);
    CHECK(result.residual <= 1e-7);
    CHECK(x == problem.iterates.back().x);
    CHECK_FALSE(result.met_nonconvexity);
    const Vector gradient = problem.slope(x);
    CHECK((x.array() == 0).any());
    for (Index j = 0; j < 10; ++j) {
        CHECK((x[j] == 0 ? std::abs(gradient[j]) - 2 : std::abs(gradient[j] + std::copysign(2, x[j]))) <=
              result.residual + 1e-12);
    }
}

TEST_CASE("an inner solver starts outside the domain and reports only points in it") {
    const std::string method = GENERATE(from_range(first_order_methods()));
    CAPTURE(method);
    Composite problem = Composite::rosenbrock();
    problem.g = terms::box(-2, 0.5);
    Vector x = vector_of({-5, 7});
    REQUIRE(problem.run(method, x).status == InnerStatus::converged);
    CHECK(distance(x, vector_of({0.5, 0.25})) < 1e-6);
    for (const Composite::Iterate& iterate : problem.iterates) REQUIRE(problem.g->value(iterate.x) == 0);
}

TEST_CASE("an inner solver backs away from undefined points, and says so if it starts at one") {
    const std::string method = GENERATE(from_range(first_order_methods()));
    CAPTURE(method);
    Composite problem;
    problem.smooth = [](ConstVectorRef x) { return x[0] - std::log(x[0]); };
    problem.slope = [](ConstVectorRef x) { return vector_of({x[0] > 0 ? 1 - 1 / x[0] : std::nan("")}); };
    Vector x = vector_of({10});
    CHECK(problem.run(method + " inner.first_step=100", x).status == InnerStatus::converged);
    CHECK(x[0] == Approx(1).epsilon(1e-6));
    x[0] = -1;
    CHECK(problem.run(method, x).status == InnerStatus::undefined);
}

TEST_CASE("an inner solver stops when told to, and at its limit") {
    const std::string method = GENERATE(from_range(first_order_methods()));
    CAPTURE(method);
    Composite problem = Composite::rosenbrock();
    Vector x = vector_of({-1.2, 1});
    const InnerResult limited =
        make_inner_solver(options_of(method).inner)->solve(problem, x, {.max_iterations = 2});
    CHECK(limited.status == InnerStatus::iteration_limit);
    CHECK(limited.iterations == 2);
    problem.stop_after = 1;
    const InnerResult stopped = problem.run(method, x);
    CHECK(stopped.status == InnerStatus::stopped);
    CHECK(stopped.iterations == 1);
}

TEST_CASE("every method solves a problem without constraints in one subproblem") {
    const std::string method = GENERATE(from_range(all_methods()));
    CAPTURE(method);
    Random random(2);
    const Planted planted(random, 12, 0);
    FunctionProblem problem = planted.problem();
    const Result result = solve(problem, options_of(method));
    CHECK(result.status == Status::solved);
    CHECK(result.outer_iterations == 1);
    CHECK(distance(result.x, planted.x) < 1e-5);
}

}  // namespace proxlag::test
