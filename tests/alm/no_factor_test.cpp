// Problems whose factor is costly or out of reach.
#include "support/problems.hpp"

namespace proxlag::test {
namespace {

/// Its minimum is at `solution`, where some bounds hold, with one dense row.
Result solve_planted_box(const Matrix& hessian, const Vector& solution, const std::string& settings = "") {
    const Vector pressure = (solution.array().abs() == 1).select(solution, 0);
    Model model;
    const Expression x = model.variable("x", solution.size(), {.lower = -1, .upper = 1});
    model.minimize(sum(x * (0.5 * (hessian * x) - Vector(hessian * solution + pressure))));
    model.constrain("sum", sum(x) == solution.sum());
    return solve(*model.build(), options_of(settings));
}

Matrix with_condition(Random& random, Index size, double condition) {
    const Vector spectrum = Vector::LinSpaced(size, -std::log(condition), 0).array().exp();
    Matrix matrix = spectrum.asDiagonal();
    for (int reflection = 0; reflection < 30; ++reflection) {
        const Vector v = random.vector(size).normalized();
        matrix -= 2 * v * (v.transpose() * matrix);
        matrix -= 2 * (matrix * v) * v.transpose();
    }
    return (matrix + matrix.transpose()) / 2;
}

}  // namespace

TEST_CASE("a well-conditioned dense program takes few products and no factor") {
    Random random(1);
    const Vector solution = random.vector(700).cwiseMax(-1).cwiseMin(1);
    const Result result = solve_planted_box(with_condition(random, 700, 10), solution);
    CHECK(result.status == Status::solved);
    CHECK(distance(result.x, solution) < 1e-4);
    CHECK(result.evaluations.factorizations == 0);
    CHECK(result.evaluations.hessians + result.evaluations.gradients < 200);
}

TEST_CASE("a factor takes over where products are slow") {
    Random random(2);
    const Vector solution = random.vector(700).cwiseMax(-1).cwiseMin(1);
    const Matrix hessian = 1e6 * with_condition(random, 700, 1e7);
    const Result result = solve_planted_box(hessian, solution);
    CHECK(result.status == Status::solved);
    CHECK(distance(result.x, solution) < 1e-4);
    CHECK_THAT(result.method, Contains("newton_cg"));
    CHECK(result.evaluations.factorizations > 0);
}

TEST_CASE("pg's alternating steps beat its spectral ones on an ill-conditioned quadratic") {
    Random random(3);
    const Vector solution = random.vector(60).cwiseMax(-1).cwiseMin(1);
    const Matrix hessian = with_condition(random, 60, 1e4);
    const Result alternating = solve_planted_box(hessian, solution, "inner.method=pg");
    const Result spectral = solve_planted_box(hessian, solution, "inner.method=pg inner.stepsize=spectral");
    CHECK(alternating.status == Status::solved);
    CHECK(distance(alternating.x, solution) < 1e-2);
    CHECK(alternating.evaluations.values < spectral.evaluations.values);
}

TEST_CASE("products with a Jacobian's transpose are enough for quasi-Newton steps") {
    Functions functions = hs71_functions(false);
    REQUIRE_FALSE(functions.jacobian);
    FunctionProblem problem = hs71(functions);
    const Result result = solve(problem);
    CHECK(result.objective == Approx(hs71_optimum));
    CHECK(kkt_error(problem, result) < 1e-5);
    CHECK(result.evaluations.values < 20);
}

TEST_CASE("a row that is linear only near the start is not taken for linear") {
    Functions functions;
    functions.objective = [](ConstVectorRef x) { return (x.array() - 5).square().sum(); };
    functions.gradient = [](ConstVectorRef x, VectorRef out) { out = 2 * (x.array() - 5); };
    functions.constraints = [](ConstVectorRef x, VectorRef out) {
        out[0] = x[0] + std::pow(std::max(0.0, x[1] - 1), 2);
    };
    functions.jacobian_transpose_product = [](ConstVectorRef x, ConstVectorRef v, VectorRef out) {
        out << v[0], 2 * v[0] * std::max(0.0, x[1] - 1);
    };
    FunctionProblem problem(2, 1, functions);
    problem.constraint_upper[0] = 5;
    const Result result = solve(problem);
    CHECK(result.status == Status::solved);
    CHECK(kkt_error(problem, result) < 1e-5);
}

TEST_CASE("a long running sum becomes a band") {
    const Result result = solve_text(R"(
variables: {order: {size: 300, lower: 0}}
minimize: sum(order**2)
constraints: {stock: cumsum(order - 2) >= 0}
)");
    CHECK(result.status == Status::solved);
    CHECK(distance(result.x, Vector::Constant(300, 2)) < 1e-5);
    CHECK(result.added_variables.size() > 150);
}

TEST_CASE("denoising an image is one prox") {
    Random random(4);
    const Vector image = random.vector(120 * 120);
    const auto term = terms::total_variation(0.1, 120, 120);
    Model model;
    const Expression x = model.variable("x", image.size());
    model.minimize(2 * sum_squares(x - image));
    model.add_nonsmooth(x, term);
    const Result result = solve(*model.build());
    Vector expected(image.size());
    term->set_accuracy({.tolerance = 1e-9});
    term->prox(image, 0.25, expected);
    CHECK(result.status == Status::solved);
    CHECK(distance(result.x, expected) < 1e-5);
    CHECK(result.evaluations.proxes < 15);
}

}  // namespace proxlag::test
