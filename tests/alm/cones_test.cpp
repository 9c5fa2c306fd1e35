#include "steppers/barrier/cone_scaling.hpp"
#include "support/problems.hpp"

namespace proxlag::test {
namespace {

Vector inside_cone(Random& random, Index size) {
    Vector point = random.vector(size);
    point[0] = point.tail(size - 1).norm() + std::pow(10, random.uniform(-3, 1));
    return point;
}

}  // namespace

TEST_CASE("a cone's scaling takes s and z to one point, and splits into two rows") {
    Random random(1);
    for (int trial = 0; trial < 50; ++trial) {
        const Index size = random.integer(2, 6);
        const Vector s = inside_cone(random, size);
        const Vector z = inside_cone(random, size);
        Vector w(size);
        const double eta = cone::Scaling::find(s, z, w);
        const cone::Scaling scaling(w, eta);
        Vector from_s = s;
        Vector from_z = z;
        scaling.multiply(-1, from_s);
        scaling.multiply(1, from_z);
        REQUIRE(distance(from_s, from_z) < 1e-9);

        Vector u(size);
        Vector v(size);
        scaling.split(u, v);
        REQUIRE(distance(eta * eta * z + u.dot(z) * u - v.dot(z) * v, s) < 1e-7);

        const Vector step = random.vector(size);
        const double rate = cone::exit_rate(s, step);
        REQUIRE((rate > 0 ? std::abs(cone::margin(s + step / rate)) < 1e-7 * (1 + 1 / rate)
                          : cone::margin(step) >= 0));
    }
}

TEST_CASE("the barrier phase finds the prox of each convex term") {
    const Eigen::SparseMatrix<double> mixing = Random(5).matrix(4, 12).sparseView();
    const auto make = GENERATE_COPY(values<std::function<std::shared_ptr<Regularizer>()>>(
        {[] { return terms::l1(0.5); }, [] { return terms::elastic_net(0.5, 2); },
         [] { return terms::box(-0.3, 0.4); }, [] { return terms::group_l2(1.5, 3); },
         [] { return terms::ball(1.5, 3); }, [] { return terms::simplex(2, 4); },
         [] { return terms::total_variation(0.3, 12); }, [] { return terms::total_variation(0.3, 4, 3); },
         [] { return terms::total_variation(0.3, 4, 3, false); },
         [=] { return terms::composed(terms::group_l2(0.4, 2), mixing); }}));
    const unsigned seed = GENERATE(range(0U, 4U));
    CAPTURE(seed);
    const Vector z = Random(seed).vector(12);
    Vector prox(12);
    make()->prox(z, 1, prox);

    FunctionProblem problem = quadratic_program(Matrix::Identity(12, 12), -z, Matrix(0, 12));
    problem.add_nonsmooth(make());
    const Result result = solve(problem, options_of("phases.barrier=true"));
    REQUIRE(result.status == Status::solved);
    CHECK(result.phases.at(1).phase == Phase::barrier);
    CHECK(result.phases.at(1).iterations >= result.iterations - 1);
    CHECK(distance(result.x, prox) < 1e-4);
    CHECK((result.x.array() == 0).count() == (prox.array() == 0).count());
}

TEST_CASE("planted cone programs are solved in few steps, and again with no allocation") {
    const unsigned seed = GENERATE(range(0U, 20U));
    CAPTURE(seed);
    Random random(seed);
    // Of three cones, one holds x on its boundary, one at its apex, and one not at all.
    const Vector x = random.vector(8);
    const Vector direction = random.vector(3).normalized();
    Vector slacks = Vector::Zero(12);
    Vector multipliers = Vector::Zero(12);
    slacks.head(4) << 1, direction;
    multipliers.head(4) << -2, 2 * direction;
    multipliers.segment(4, 4) = -inside_cone(random, 4) - Vector::Unit(4, 0);
    slacks.tail(4) = inside_cone(random, 4) + Vector::Unit(4, 0);
    const Matrix rows = random.matrix(12, 8);
    const Vector centre = x + rows.transpose() * multipliers;

    Model model;
    const Expression v = model.variable("v", 8);
    model.minimize(sum_squares(v - centre) / 2);
    const Expression c = matmul(rows, v - x) + slacks;
    for (Index first = 0; first < 12; first += 4)
        model.constrain("cone", second_order_cone(c[first], c[Slice{first + 1, first + 4}]));
    const auto problem = model.build();
    Solver solver(*problem);
    const Result result = solver.solve();
    REQUIRE(result.status == Status::solved);
    CHECK(result.iterations <= 20);
    CHECK(distance(result.x, x) < 1e-4);
    CHECK(distance(result.multipliers, multipliers) < 1e-3);

    const long before = allocation_count();
    solver.solve();
    const long after = allocation_count();
    CHECK(after == before);
}

TEST_CASE("cones and convex terms keep their verdicts") {
    const auto [status, rest] = GENERATE(table<Status, std::string>({
        {Status::infeasible, "minimize: x[0]\nconstraints: {a: norm(x) <= 1, b: sum(x) >= 2}"},
        {Status::infeasible, "nonsmooth: [{type: simplex, of: x}]\nconstraints: {b: sum(x) >= 2}"},
        {Status::unbounded, "minimize: norm(x - 1) - 2 * x[0]"},
        {Status::solved, "minimize: x[0]\nconstraints: {a: norm(x) <= 1, b: sum(x) >= 1.4}"},
    }));
    CAPTURE(rest);
    const std::string text = "variables: {x: {size: 2}}\n" + rest;
    CHECK(solve_text(text).status == status);
}

TEST_CASE("Newton steps on a matrix term need fewer decompositions than L-BFGS") {
    const std::string yaml = R"(
data: {R: "rand(12, 12, seed=1) - 0.5"}
variables: {X: {size: [12, 12]}}
minimize: sum((R + R.T) * X)
nonsmooth: [{type: psd, of: X}]
constraints: {unit: diag(X) == 1})";
    const Result newton = solve_text(yaml);
    const Result lbfgs = solve_text(yaml, "inner.direction=lbfgs");
    REQUIRE(newton.status == Status::solved);
    CHECK(newton.objective == Approx(lbfgs.objective).epsilon(1e-5));
    CHECK(newton.iterations < lbfgs.iterations / 2);
}

}  // namespace proxlag::test
