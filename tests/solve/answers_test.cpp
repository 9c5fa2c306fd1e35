#include "support/problems.hpp"

namespace proxlag::test {

TEST_CASE("a solution's derivatives are those of its formula, through a term and a bound") {
    Model model;
    const Expression target = model.parameter("target", vector_of({3, 4, -2}));
    const Expression weight = model.parameter("weight", 1);
    const Expression x = model.variable("x", 2);
    const Expression z = model.variable("z", {}, {.lower = 2 * weight});
    model.minimize((sum_squares(x - target[Slice{0, 2}]) + square(z - target[2])) / 2);
    model.add_nonsmooth(x, weight, [](ConstVectorRef size) { return terms::group_l2(size[0], 2); });
    const auto problem = model.build();
    Solver solver(*problem, options_of("tolerance=1e-10"));
    CHECK_THROWS_WITH(solver.sensitivity(), Contains("solve first"));
    const Result& result = solver.solve();
    CHECK(distance(value_at(z * x, *problem, result.x), vector_of({4.8, 6.4})) < 1e-8);

    // x = (1 - weight / |t|) t, with |t| = 5.
    Sensitivity sensitivity = solver.sensitivity();
    const Vector unit = vector_of({0.6, 0.8});
    const Matrix expected = 0.8 * Matrix::Identity(2, 2) + 0.2 * unit * unit.transpose();
    CHECK((sensitivity.jacobian("x", "target").leftCols(2) - expected).norm() < 1e-8);
    CHECK(distance(sensitivity.jacobian("x", "weight"), -unit) < 1e-8);
    CHECK(sensitivity.objective_gradient("weight")[0] == Approx(4 + 2 * 4));
    CHECK(distance(sensitivity.update({{"weight", vector_of({1.5})}}).x, vector_of({2.1, 2.8, 3})) < 1e-8);
    CHECK(sensitivity.transposed_product({.x = vector_of({0, 0, 5})}, {}).lower[2] == 5);
    CHECK(sensitivity.weakly_active().empty());
    problem->set_parameter("weight", 2);
    CHECK_THROWS_WITH(solver.sensitivity(), Contains("have changed"));
}

TEST_CASE("a long chain's covariance is that of a random walk, from a sparse factor") {
    constexpr Index steps = 200;
    Model model;
    const Expression x = model.variable("x", steps + 1);
    model.minimize(sum_squares(x[Slice{1, steps + 1}] - x[Slice{0, steps}] - 1) / 2);
    // The second row only repeats the first.
    for (const double multiple : {1.0, 2.0}) model.constrain("start", multiple * x[0] == 0);
    const auto problem = model.build();
    Solver solver(*problem);
    solver.solve();
    const Vector errors = solver.sensitivity().standard_errors("x", FitKind::likelihood);
    CHECK(distance(errors.cwiseAbs2(), Vector::LinSpaced(steps + 1, 0, steps)) < 1e-6);
    CHECK_THROWS_WITH(solver.sensitivity().covariance({"x"}), Contains("200 squares"));
    CHECK(solver.diagnose().dependent_rows == std::vector<std::string>{"start[0]", "start[1]"});
}

TEST_CASE("a conflict is named in a problem of callbacks") {
    FunctionProblem problem = hs71(hs71_functions(true));
    // Four numbers of at most 2 in size have squares that add up to less than 40.
    problem.upper.setConstant(2);
    problem.constraint_lower[0] = 1;
    Solver solver(problem);
    REQUIRE(solver.solve().status == Status::infeasible);
    const Diagnosis diagnosis = solver.diagnose();
    CHECK(diagnosis.rows == std::vector<Index>{1});
    CHECK(diagnosis.upper_bounds == std::vector<Index>{0, 1, 2, 3});
}

}  // namespace proxlag::test
