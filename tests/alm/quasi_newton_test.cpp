#include "steppers/quasi_newton/hessian_approximation.hpp"
#include "support/problems.hpp"

namespace proxlag::test {
namespace {

Matrix as_matrix(const HessianApproximation& approximation) {
    const SparseMatrix sparse = approximation.sparse_part().selfadjointView<Eigen::Upper>();
    const Matrix& terms = approximation.terms();
    Matrix whole = sparse.toDense();
    for (Index k = 0; k < terms.cols(); ++k)
        whole += approximation.signs()[k] * terms.col(k) * terms.col(k).transpose();
    return whole;
}

/// The point of the unit sphere in the positive orthant that is nearest to `target`, with a Jacobian alone.
FunctionProblem projection_on_sphere(const Vector& target) {
    const Index n = target.size();
    FunctionProblem problem(
        n, 1,
        {.objective = [=](ConstVectorRef x) { return (x - target).squaredNorm(); },
         .gradient = [=](ConstVectorRef x, VectorRef out) { out = 2 * (x - target); },
         .constraints = [](ConstVectorRef x, VectorRef out) { out[0] = x.squaredNorm() - 1; },
         .jacobian = [](ConstVectorRef x, VectorRef entries) { entries = 2 * x; }});
    problem.lower.setZero();
    problem.start.setOnes();
    problem.constraint_lower.setZero();
    problem.constraint_upper.setZero();
    return problem;
}

constexpr Index beyond_dense = HessianApproximation::most_dense_variables + 10;

}  // namespace

TEST_CASE("the Hessian's approximation meets the secant equation, and stays positive definite") {
    const Index n = GENERATE(Index{6}, Index{beyond_dense});
    Random random(1);
    const Vector curvatures = random.vector(n).array().abs().min(1) + 1;
    HessianApproximation approximation(n, 1);
    Vector product(n);
    for (int k = 0; k < 25; ++k) {
        const Vector step = random.vector(n);
        approximation.update(step, curvatures.cwiseProduct(step));
        approximation.multiply(step, product);
        CHECK(distance(product, curvatures.cwiseProduct(step)) < 1e-9);
    }
    const Vector step = random.vector(n);
    approximation.update(step, -step);
    approximation.multiply(step, product);
    CHECK(step.dot(product) > 0);
    CHECK(distance(product, as_matrix(approximation) * step) < 1e-9);
}

TEST_CASE("with first derivatives alone HS71 takes few calls") {
    Functions functions = hs71_functions(true);
    functions.hessian = nullptr;
    int calls = 0;
    functions.objective = [&calls, plain = functions.objective](ConstVectorRef x) {
        ++calls;
        return plain(x);
    };
    FunctionProblem problem = hs71(functions);
    const Result result = solve(problem);
    CHECK(calls <= 10);
    REQUIRE(result.status == Status::solved);
    CHECK(result.objective == Approx(hs71_optimum).epsilon(1e-6));
    CHECK(kkt_error(problem, result) < 1e-6);

    calls = 0;
    CHECK(solve(problem, options_of("phases.quasi_newton=false")).status == Status::solved);
    CHECK(calls > 50);
}

TEST_CASE("the quasi-Newton phase finds planted solutions") {
    const unsigned seed = GENERATE(range(0U, 20U));
    CAPTURE(seed);
    Random random(seed);
    const Planted planted(random, 12, 4);
    FunctionProblem problem = planted.problem();
    const Result result = solve(problem, options_of("inner.direction=lbfgs phases.quasi_newton=true"));
    REQUIRE(result.status == Status::solved);
    CHECK(result.phases.back().phase == Phase::quasi_newton);
    CHECK(distance(result.x, planted.x) < 1e-4);
    CHECK(kkt_error(problem, result) < 1e-6);
}

TEST_CASE("dense and limited memory both find a projection, and allocate nothing the second time") {
    const Index n = GENERATE(Index{8}, Index{beyond_dense});
    CAPTURE(n);
    const Vector target = Random(2).vector(n);
    FunctionProblem problem = projection_on_sphere(target);
    Solver solver(problem);
    const Result first = solver.solve();
    REQUIRE(first.status == Status::solved);
    CHECK(first.phases.back().phase == Phase::quasi_newton);
    CHECK(first.evaluations.values <= 30);
    CHECK(distance(first.x, target.cwiseMax(0).normalized()) < 1e-5);

    const long before = allocation_count();
    const Result& again = solver.solve();
    const long after = allocation_count();
    CHECK(after == before);
    CHECK(again.x == first.x);
}

TEST_CASE("Hessian products are used where they are given") {
    Functions functions{
        .objective = [](ConstVectorRef x) { return (x.array().exp() - 2 * x.array()).sum(); },
        .gradient = [](ConstVectorRef x, VectorRef out) { out = x.array().exp() - 2; },
        .hessian_product = [](ConstVectorRef x, double weight, ConstVectorRef, ConstVectorRef v,
                              VectorRef out) { out = weight * x.array().exp() * v.array(); }};
    FunctionProblem problem(5, 0, functions);
    problem.start = vector_of({-1, 0, 1, 2, 3});
    const Result result = solve(problem);
    CHECK(distance(result.x, Vector::Constant(5, std::log(2))) < 1e-5);
    CHECK(result.evaluations.hessians > 0);
}

TEST_CASE("the verdicts hold with the quasi-Newton phase first") {
    const auto [status, rest] = GENERATE(table<Status, std::string>({
        {Status::infeasible, "minimize: x + y\nconstraints: {a: x**2 + y**2 <= 1, b: x + 2 * y >= 5}"},
        {Status::unbounded, "minimize: x + y**2"},
        {Status::solved, "minimize: x**2 + y**2\nconstraints: {a: x + y == 1 for i in range(3)}"},
        {Status::solved, "minimize: 10 * x - log(x) + y**2"},
    }));
    CAPTURE(rest);
    const std::string yaml = "variables: {x: {start: 3}, y: {start: 1}}\n" + rest;
    CHECK(solve_text(yaml, "inner.direction=lbfgs phases.quasi_newton=true").status == status);
}

}  // namespace proxlag::test
