#include "model/tape_problem.hpp"
#include "support/helpers.hpp"

namespace proxlag::test {
namespace {

Result solved(Problem& problem, const std::string& settings = "") {
    Result result = solve(problem, options_of(settings));
    INFO(result.message);
    REQUIRE(result.status == Status::solved);
    return result;
}

}  // namespace

TEST_CASE("Hock-Schittkowski 71 is solved from a model") {
    Model model;
    const Expression x = model.variable("x", 4, {.lower = 1, .upper = 5, .start = vector_of({1, 5, 5, 1})});
    model.minimize(x[0] * x[3] * sum(x[Slice{.stop = 3}]) + x[2]);
    model.constrain("product", prod(x) >= 25);
    model.constrain("sphere", sum_squares(x) == 40);
    const auto problem = model.build();
    CHECK(solved(*problem).objective == Approx(17.0140173).epsilon(1e-6));
    CHECK(problem->constraint_name(1) == "sphere");
}

TEST_CASE("parameters change between solves, wherever they appear") {
    Model model;
    const Expression target = model.parameter("target", vector_of({1, 2, 3}));
    const Expression scale = model.parameter("scale", 1);
    const Expression x = model.variable("x", 3, {.upper = 4 * scale});
    model.minimize(scale * sum_squares(x - target) / 2);
    model.constrain("floor", x[0] / scale >= exp(scale - 1) - 1);
    model.add_nonsmooth(x, scale * scale, [](ConstVectorRef weight) { return terms::l1(weight[0]); });
    const auto problem = model.build();
    Solver solver(*problem);
    CHECK(distance(solver.solve().x, vector_of({0, 1, 2})) < 1e-5);
    problem->set_parameter("scale", 2);
    problem->set_parameter("target", vector_of({0, -5, 20}));
    CHECK(distance(solver.solve().x, vector_of({2 * (std::exp(1) - 1), -3, 8})) < 1e-5);
    CHECK_THROWS_WITH(problem->set_parameter("scael", 1), Contains("did you mean 'scale'"));
    CHECK_THROWS_WITH(problem->set_parameter("target", 1), Contains("a vector of 3"));
}

TEST_CASE("a control loop on a model allocates nothing") {
    Model model;
    const Expression x = model.variable("x", 40, {.lower = -1, .upper = 1});
    model.minimize(sum_squares(x) + square(sum(sin(x))));
    model.constrain("start", x[0] == model.parameter("state", 0.5));
    model.constrain("steps", x[Slice{.start = 1}] >= 0.9 * sin(x[Slice{.stop = -1}]));
    const auto problem = model.build();
    Solver solver(*problem);
    const Result& result = solver.solve();
    const long before = allocation_count();
    for (const double state : {0.9, -0.3, 0.1}) {
        problem->set_parameter("state", state);
        solver.solve(result);
    }
    const long after = allocation_count();
    CHECK(after == before);
    CHECK(result.status == Status::solved);
    CHECK(result.x[0] == Approx(0.1).margin(1e-6));
}

TEST_CASE("a product with a data matrix is not expanded, and gets no dense Hessian") {
    Random random(1);
    const Matrix data = random.matrix(200, 3000);
    Model model;
    const Expression x = model.variable("x", 3000);
    model.minimize(sum(huber(data * x - 1)));
    const auto problem = model.build();
    Index links = 0;
    for (const model::Stage& stage : dynamic_cast<model::TapeProblem&>(*problem).tape().stages)
        links += stage.links.size();
    CHECK(links == 200);
    CHECK_FALSE(problem->hessian_sparsity());
    CHECK(check_derivatives(*problem, 0.01 * random.vector(3000)).hessian_product.value() < 1e-6);
}

TEST_CASE("Newton directions work for every separable term") {
    // The Hessian is the identity, so the prox of the target is the answer.
    const auto term =
        GENERATE(terms::l1(0.5), terms::elastic_net(0.5, 1), terms::l0(0.3), terms::lp(0.3, 0.5),
                 terms::mcp(0.5), terms::scad(0.5), terms::cardinality(3), terms::finite_set({-2, 0, 1, 3}));
    const Vector target = vector_of({3, -2, 1.3, 0.1, -0.05});
    Vector expected(5);
    term->prox(target, 1, expected);
    Model model;
    const Expression x = model.variable("x", 5, {.start = 0.8 * expected});
    model.minimize(sum_squares(x - target) / 2);
    model.add_nonsmooth(x, term);
    const Result result = solved(*model.build(),
                                 "inner.direction=newton phases.continuation=false phases.local_search=false "
                                 "phases.tree_search=false");
    CHECK(distance(result.x, expected) < 1e-5);
    CHECK(result.iterations <= 5);
}

TEST_CASE("discrete terms make real choices from the default start") {
    Model sparse;
    const Expression x = sparse.variable("x", 5);
    sparse.minimize(sum_squares(x - vector_of({3, -2, 0.1, 0.05, 4})));
    sparse.add_nonsmooth(x, terms::l0(0.5));
    sparse.constrain("total", sum(x) == 5);
    CHECK(distance(solved(*sparse.build()).x, vector_of({3, -2, 0, 0, 4})) < 1e-5);

    Model rounded;
    const Expression y = rounded.variable("y", 3);
    rounded.minimize(sum_squares(y - vector_of({2.4, 0.7, -1.2})));
    rounded.add_nonsmooth(y, terms::finite_set({-1, 0, 1, 2}));
    CHECK(solved(*rounded.build()).x == vector_of({2, 1, -1}));
}

TEST_CASE("bounds that a term cannot take become constraints") {
    // The point of the circle with x <= 0.6 that is nearest to (2, 1).
    Model model;
    const Expression x =
        model.variable("x", 2, {.upper = vector_of({0.6, infinity}), .start = vector_of({0, 1})});
    model.minimize(sum_squares(x - vector_of({2, 1})) / 2);
    model.add_nonsmooth(x, terms::sphere());
    const auto problem = model.build();
    Solver solver(*problem);
    const Result result = solver.solve();
    REQUIRE(result.status == Status::solved);
    CHECK(distance(result.x, vector_of({0.6, 0.8})) < 1e-5);
    CHECK(result.multipliers.size() == 0);
    CHECK(result.upper_bound_multipliers[0] == Approx(1.25).epsilon(1e-4));
    CHECK(solver.solve(result).iterations <= 1);
}

TEST_CASE("each kind of set is solved by each method") {
    const std::string method = GENERATE(as<std::string>(), "", "inner.direction=lbfgs", "inner.method=pg");
    CAPTURE(method);
    Model model;
    const Expression x = model.variable("x", 6);
    model.minimize(sum_squares(x - vector_of({2, 1, -1, -3, 1, -2})));
    model.constrain("pair", complementary(x[0], x[1]));
    model.constrain("choice", either_or({x[2] >= 0, x[3] == 0}));
    model.constrain("vanishes", vanishing(x[4], x[5]));
    const Vector expected = vector_of({2, 0, 0, -3, 0, -2});
    CHECK(distance(solved(*model.build(), method).x, expected) < 1e-5);

    Model conic;
    const Expression u = conic.variable("u", 2);
    conic.maximize(3 * u[0] + 4 * u[1]);
    conic.constrain("cone", second_order_cone(2, u));
    CHECK(solved(*conic.build(), method).objective == Approx(10).epsilon(1e-5));
}

TEST_CASE("matrix terms see the variable as the matrix that it is") {
    const Matrix target{{3, 0, 0}, {0, 0, -1}};
    Model model;
    const Expression x = model.variable("X", {2, 3});
    model.minimize(sum_squares(x - target) / 2);
    model.add_nonsmooth(x, terms::nuclear_norm(2, 2, 3));
    const auto problem = model.build();
    CHECK((problem->value_of("X", solved(*problem).x) - Matrix{{1, 0, 0}, {0, 0, 0}}).norm() < 1e-5);
}

TEST_CASE("misuse of a model is named") {
    Model model;
    const Expression x = model.variable("x", 3);
    CHECK_THROWS_WITH(x + vector_of({1, 2}), Contains("a vector of 3 and a vector of 2"));
    CHECK_THROWS_WITH(x[3], Contains("index 3 is out of range"));
    CHECK_THROWS_WITH(model.minimize(x), Contains("must be a scalar"));
    CHECK_THROWS_WITH(model.variable("x"), Contains("already in use"));
    CHECK_THROWS_WITH(model.variable("y", {}, {.lower = x[0]}), Contains("cannot depend on variables"));
    CHECK_THROWS_WITH(model.add_nonsmooth(2, terms::l1(1)), Contains("has no variables"));
    CHECK_THROWS_WITH(x + Model().variable("z"), Contains("different models"));
}

}  // namespace proxlag::test
