// What the Newton direction does beyond a regularised step, and when it is chosen.
#include "support/problems.hpp"

namespace proxlag::test {
namespace {

/// Springs between random pairs of nodes, whose Hessian fills in whatever the order, or along a line.
std::shared_ptr<ModelProblem> springs(int nodes, bool at_random) {
    Random random(1);
    std::vector<Eigen::Triplet<double>> ends;
    for (int spring = 0; spring < 4 * nodes; ++spring) {
        const int from = spring / 4;
        ends.emplace_back(spring, from, 1);
        ends.emplace_back(spring, (from + (at_random ? random.integer(1, nodes - 1) : 1)) % nodes, -1);
    }
    Eigen::SparseMatrix<double> stretch(Index{4} * nodes, nodes);
    stretch.setFromTriplets(ends.begin(), ends.end());
    Model model;
    const Expression x = model.variable("x", nodes);
    model.minimize(sum_squares(matmul(stretch, x)) +
                   sum(exp(x) - x * (1.5 + random.vector(nodes).array().sin()).matrix()));
    return model.build();
}

}  // namespace

TEST_CASE("a saddle point is left, though symmetry hides the way out") {
    Model model;
    const Expression x = model.variable("x", 2, {.start = vector_of({1, 0})});
    model.minimize(pow(x[0], 4) + square(x[0]) + square(square(x[1]) - 1));
    const Result result = solve(*model.build());
    CHECK(result.status == Status::solved);
    CHECK(result.objective < 1e-10);
}

TEST_CASE("a saddle point on a curved constraint is left") {
    Model model;
    const Expression x = model.variable("x", 3, {.start = vector_of({1, 1, 0})});
    model.minimize(3 * square(x[0]) + 2 * square(x[1]) + square(x[2]));
    model.constrain("sphere", sum_squares(x) == 1);
    const Result result = solve(*model.build());
    CHECK(result.status == Status::solved);
    CHECK(result.objective == Approx(1).epsilon(1e-5));
}

TEST_CASE("near a solution one factor serves for all the steps") {
    Model model;
    const Expression x = model.variable("x", 3);
    model.minimize(sum(exp(x)));
    model.constrain("sphere", sum_squares(x) == model.parameter("size", 3));
    const auto problem = model.build();
    problem->start = vector_of({-1, -2, -0.5});
    Solver solver(*problem, options_of("tolerance=1e-8 constraint_tolerance=1e-8"));
    const Result first = solver.solve();
    problem->set_parameter("size", 3 * 1.005 * 1.005);
    const Result& result = solver.solve(first);
    CHECK(result.status == Status::solved);
    CHECK(distance(result.x, Vector::Constant(3, -1.005)) < 1e-7);
    CHECK(result.evaluations.factorizations == 1);
}

TEST_CASE("a square system is solved in one subproblem") {
    constexpr Index size = 200;
    Model model;
    const Expression u = model.variable("u", size + 2);
    const Expression inside = u[Slice{1, size + 1}];
    const Expression curvature =
        (u[Slice{0, size}] - 2 * inside + u[Slice{2, size + 2}]) * (size + 1.0) * (size + 1.0);
    model.constrain("bratu", curvature + exp(inside) == 0);
    model.constrain("left", u[0] == 0);
    model.constrain("right", u[size + 1] == 0);
    const Result result = solve(*model.build());
    CHECK(result.status == Status::solved);
    CHECK(result.outer_iterations == 1);
    // The lower branch of Bratu's problem at lambda = 1.
    CHECK(result.x.maxCoeff() == Approx(0.140539).epsilon(1e-3));
}

TEST_CASE("a costly factor is made only once conjugate gradients prove slow") {
    constexpr Index size = 400;
    const double spread = GENERATE(0.0, 8.0);
    const Vector stiffness = Eigen::pow(10, Vector::LinSpaced(size, 0, spread).array());
    Model model;
    const Expression x = model.variable("x", size);
    model.minimize(sum(square(x - 1) * stiffness) + pow(mean(x) - 1, 4));
    const auto problem = model.build();
    Solver solver(*problem);
    const Result first = solver.solve();
    CHECK(first.status == Status::solved);
    CHECK(distance(first.x, Vector::Ones(size)) < 1e-5);
    CHECK((first.evaluations.factorizations > 0) == (spread > 0));
    CHECK(solver.solve().x == first.x);
}

TEST_CASE("the default direction does without a factor where that would fill in") {
    const bool at_random = GENERATE(true, false);
    const auto problem = springs(6000, at_random);
    const Result result = solve(*problem);
    CHECK(result.status == Status::solved);
    CHECK(kkt_error(*problem, result) < 1e-5);
    CHECK((result.evaluations.factorizations == 0) == at_random);
}

}  // namespace proxlag::test
