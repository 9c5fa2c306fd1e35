// The shortcuts that a model's structure allows.
#include "support/helpers.hpp"

namespace proxlag::test {
namespace {

/// Steers coupled pendulums through Runge-Kutta steps, whose stages are blocks of intermediate values.
std::shared_ptr<ModelProblem> pendulums(Index size, Index steps) {
    Model model;
    Expression state = model.parameter("now", Vector::Constant(size, 0.5));
    Expression cost = 0;
    const auto rates = [](const Expression& x, const Expression& u) {
        return u - sin(x) * (2 + tanh(sum(x * x)));
    };
    for (Index k = 0; k < steps; ++k) {
        const Expression u =
            model.variable("u" + std::to_string(k), size, {.lower = -0.5, .upper = 0.5, .start = 0.1});
        const Expression next =
            model.variable("x" + std::to_string(k), size, {.start = Vector::LinSpaced(size, 0, 0.3)});
        const Expression middle = rates(state + 0.05 * rates(state, u), u);
        model.constrain("step" + std::to_string(k), next == state + 0.1 * rates(state + 0.05 * middle, u));
        cost += sum_squares(next) + 0.01 * sum_squares(u);
        state = next;
    }
    model.minimize(cost);
    return model.build();
}

/// Losses on a dense and a sparse product, over variables that overlap.
std::shared_ptr<ModelProblem> regression() {
    Random random(2);
    Model model;
    const Expression x = model.variable("x", 20);
    const Eigen::SparseMatrix<double> sparse = Matrix(random.matrix(300, 15).cwiseMax(0)).sparseView();
    model.minimize(sum(logistic(random.matrix(80, 20) * x)) + x[0] * x[3]);
    model.constrain("waves", sum(cos(matmul(sparse, x[Slice{5, 20}]))) <= 1);
    return model.build();
}

}  // namespace

TEST_CASE("dense blocks and Gram matrices agree with products that use no chain rule") {
    const auto problem = GENERATE(true, false) ? pendulums(12, 20) : regression();
    Random random(1);
    const Vector x = 0.3 * random.vector(problem->variable_count());
    const Vector v = random.vector(x.size());
    const Vector y = random.vector(problem->constraint_count());
    Vector product(x.size());

    const Sparsity jacobian = problem->jacobian_sparsity().value();
    Vector entries(jacobian.size());
    problem->jacobian(x, entries);
    problem->jacobian_transpose_product(x, y, product);
    for (Index k = 0; k < entries.size(); ++k)
        product[jacobian.columns[k]] -= entries[k] * y[jacobian.rows[k]];
    CHECK(product.norm() < 1e-10);

    const Sparsity hessian = problem->hessian_sparsity().value();
    entries.resize(hessian.size());
    problem->hessian(x, 0.7, y, entries);
    problem->hessian_product(x, 0.7, y, v, product);
    for (Index k = 0; k < entries.size(); ++k) {
        product[hessian.rows[k]] -= entries[k] * v[hessian.columns[k]];
        if (hessian.rows[k] != hessian.columns[k])
            product[hessian.columns[k]] -= entries[k] * v[hessian.rows[k]];
    }
    CHECK(product.norm() < 1e-10);
}

TEST_CASE("a regression on indicator features has the derivatives of its formula") {
    Random random(4);
    const Matrix samples = (random.matrix(200, 9).array() > 0).cast<double>();
    const Eigen::SparseMatrix<double> sparse = samples.sparseView();
    Model model;
    model.minimize(sum(exp(matmul(sparse, model.variable("x", 9)))));
    const auto problem = model.build();
    const Vector x = 0.2 * random.vector(9);
    const Vector losses = (samples * x).array().exp();
    CHECK(problem->objective(x) == Approx(losses.sum()));

    Vector gradient(9);
    problem->gradient(x, gradient);
    CHECK(distance(gradient, samples.transpose() * losses) < 1e-10);

    const Matrix hessian = samples.transpose() * losses.asDiagonal() * samples;
    const Sparsity pattern = problem->hessian_sparsity().value();
    Vector entries(pattern.size());
    problem->hessian(x, 1, Vector(), entries);
    REQUIRE(entries.size() == 45);
    for (Index k = 0; k < entries.size(); ++k)
        CHECK(entries[k] == Approx(hessian(pattern.rows[k], pattern.columns[k])));
}

TEST_CASE("a control loop takes a few warm steps, and allocates nothing after its first solve") {
    const auto problem = pendulums(12, 20);
    Solver solver(*problem);
    Result last = solver.solve();
    const Vector now = Vector::Constant(12, 0.48);
    const long before = allocation_count();
    problem->set_parameter("now", now);
    last = solver.solve(last);
    const long after = allocation_count();
    CHECK(after == before);
    CHECK(last.status == Status::solved);
    CHECK(last.iterations <= 4);
    CHECK(last.objective == Approx(solve(*problem).objective));
}

TEST_CASE("constant derivatives are evaluated once a solve, and only constant ones") {
    const auto [power, row_power] = GENERATE(table<double, double>({{2, 1}, {4, 1}, {2, 2}}));
    Model model;
    const Expression x = model.variable("x", 2, {.lower = 0, .start = vector_of({3, 0.5})});
    model.minimize(sum(pow(x - 2, power)));
    model.constrain("row", model.parameter("slope", 1) * sum(pow(x, row_power)) <= 2);
    const auto problem = model.build();
    Solver solver(*problem, options_of("penalty.initial=1"));
    for (const double slope : {1.0, 4.0}) {
        problem->set_parameter("slope", slope);
        const Result& result = solver.solve();
        CHECK(result.x[0] == Approx(std::pow(slope, -1 / row_power)).epsilon(1e-5));
        CHECK((result.evaluations.jacobians == 1) == (row_power == 1));
        CHECK((result.evaluations.hessians == 1) == (row_power == 1 && power == 2));
    }
}

TEST_CASE("screening ends at the lasso's solution, with and without bounds") {
    const std::string method = GENERATE("inner.direction=lbfgs", "inner.method=pg", "inner.method=adapg");
    const double bound = GENERATE(infinity, 0.2);
    Random random(3);
    const Matrix samples = random.matrix(60, 600);
    const Vector targets = samples.leftCols(8) * random.vector(8);
    const double weight = 0.1 * (samples.transpose() * targets).cwiseAbs().maxCoeff();
    Model model;
    const Expression x = model.variable("x", 600, {.lower = -bound, .upper = bound});
    model.minimize(sum_squares(samples * x - targets) / 2);
    model.add_nonsmooth(x, terms::l1(weight));
    const auto problem = model.build();
    REQUIRE(problem->has_partial_gradient());

    const Result result = solve(*problem, options_of(method));
    const Vector forward = result.x - samples.transpose() * (samples * result.x - targets);
    const Vector fixed_point =
        (forward.array().sign() * (forward.array().abs() - weight).max(0)).max(-bound).min(bound);
    CHECK(result.status == Status::solved);
    CHECK(distance(result.x, fixed_point) < 1e-4);
}

}  // namespace proxlag::test
