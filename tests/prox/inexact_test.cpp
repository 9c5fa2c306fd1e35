#include "proxlag/files.hpp"
#include "support/helpers.hpp"

namespace proxlag::test {

TEST_CASE("an inexact prox reports no less than its true error") {
    const ProxCriterion criterion = GENERATE(ProxCriterion::stationarity, ProxCriterion::gap);
    const auto term = GENERATE(terms::composed(terms::l1(0.4), Random(2).matrix(12, 30).sparseView()),
                               terms::total_variation(0.4, 6, 5), terms::total_variation(0.4, 6, 5, false));
    const Vector z = Random(1).vector(30);
    Vector tight(30);
    Vector loose(30);
    const auto cost = [&](const Vector& x) { return term->value(x) + (x - z).squaredNorm() / 2; };
    term->set_accuracy({.tolerance = 1e-11, .warm_start = false});
    term->prox(z, 1, tight);
    const Index tight_iterations = term->last_prox().iterations;

    term->set_accuracy({.tolerance = 0.05, .criterion = criterion, .warm_start = false});
    term->prox(z, 1, loose);
    const ProxReport report = term->last_prox();
    CHECK(report.iterations < tight_iterations);
    CHECK(cost(loose) - cost(tight) <= report.gap + 1e-10);
    // An early stop leaves an error, and the report must own up to it.
    CHECK(distance(loose, tight) > 1e-9);
    CHECK(report.error > 1e-9);
    CHECK(report.gap > 1e-12);
    CHECK((criterion == ProxCriterion::gap ? std::sqrt(2 * report.gap / 30) : report.error) <= 0.05);

    // However loose the tolerance, it must do as well as a given point.
    const Vector rival = loose;
    term->set_accuracy({.tolerance = 100, .criterion = criterion, .warm_start = false});
    term->prox(z, 1, loose);
    const Index unchallenged = term->last_prox().iterations;
    const bool must_go_on = cost(loose) > cost(rival) * (1 + 1e-13);
    term->set_accuracy({.tolerance = 100, .criterion = criterion, .warm_start = false, .to_beat = &rival});
    term->prox(z, 1, loose);
    CHECK((term->last_prox().iterations > unchallenged) == must_go_on);
    CHECK(cost(loose) <= cost(rival) * (1 + 1e-13));
}

TEST_CASE("a prox that runs out of time still does as well as the given point") {
    const auto term = GENERATE(terms::composed(terms::l1(0.4), Random(2).matrix(12, 30).sparseView()),
                               terms::total_variation(0.4, 6, 5));
    const Vector z = Random(1).vector(30);
    const auto cost = [&](const Vector& x) { return term->value(x) + (x - z).squaredNorm() / 2; };
    Vector rival(30);
    term->set_accuracy({.tolerance = 1e-9, .warm_start = false});
    term->prox(z, 1, rival);
    Vector hurried(30);
    term->set_accuracy({.warm_start = false, .to_beat = &rival, .seconds = -1});
    const double value = term->prox(z, 1, hurried);
    CHECK(value == Approx(term->value(hurried)));
    CHECK(term->last_prox().iterations == 1);
    CHECK(cost(hurried) <= cost(rival));
}

TEST_CASE("the prox of a vector's total variation meets its optimality conditions exactly") {
    Random random(4);
    for (int trial = 0; trial < 100; ++trial) {
        const Index size = random.integer(1, 60);
        const double weight = std::pow(10, random.uniform(-2, 2));
        const Vector z = trial % 2 == 0 ? random.vector(size) : Vector(random.vector(size).array().round());
        Vector x(size);
        terms::total_variation(weight, size)->prox(z, 1, x);
        // The running sum of x - z is the multiplier of each difference.
        double multiplier = 0;
        for (Index k = 0; k + 1 < size; ++k) {
            multiplier += x[k] - z[k];
            REQUIRE(std::abs(multiplier) <= weight + 1e-10);
            if (std::abs(x[k + 1] - x[k]) > 1e-10)
                REQUIRE(multiplier == Approx(std::copysign(weight, x[k + 1] - x[k])));
        }
        REQUIRE(x.sum() == Approx(z.sum()).margin(1e-9));
    }
}

TEST_CASE("total variation has the value of its definition") {
    // The image is [[0, 4], [3, 4]].
    CHECK(terms::total_variation(2, 2, 2)->value(vector_of({0, 3, 4, 4})) == 2 * (5 + 1));
    CHECK(terms::total_variation(2, 2, 2, false)->value(vector_of({0, 3, 4, 4})) == 2 * (7 + 1));
    CHECK(terms::total_variation(2, 1, 4)->value(vector_of({0, 3, 4, 2})) == 2 * 6);
}

TEST_CASE("problems with inexact terms are solved from YAML") {
    const std::string method =
        GENERATE("", "inner.method=pg", "inner.method=adapg", "inner.prox.criterion=gap",
                 "inner.method=pg inner.prox.criterion=gap inner.prox.warm_start=false");
    // Each step of three entries moves by weight / 3 towards the other, and the constraint lifts both by 1.
    const Vector steps = vector_of({1.1, 1.1, 1.1, 2.9, 2.9, 2.9});
    const auto [term, constraint, expected] = GENERATE_COPY(table<std::string, std::string, Vector>({
        {"{type: total_variation, of: x, weight: 0.3}", "mean(x) == 2", steps},
        {"{type: l1, of: x, weight: 0.3, matrix: \"diff(eye(6), axis=0)\"}", "mean(x) == 2", steps},
        // The root of t - 2 + 1 / (1 + t) is the golden ratio.
        {"{type: penalty, of: x, formula: log(1 + t)}", "x[3] <= 1",
         vector_of({0, 0, 0, 1, 1.618034, 1.618034})},
    }));
    CAPTURE(method, term);
    const std::string text =
        "variables: {x: {size: 6, start: 1}}\nminimize: sum_squares(x - [0, 0, 0, 2, 2, 2]) / 2\nnonsmooth: "
        "[" +
        term + "]\nconstraints:\n  c: " + constraint;
    const Result result = solve(*read_problem(Folder().write("a.yaml", text)).problem, options_of(method));
    REQUIRE(result.status == Status::solved);
    CHECK(distance(result.x, expected) < 1e-5);
    CHECK(result.evaluations.prox_iterations > 0);
}

TEST_CASE("a prox that is kept loose cannot make a problem solved") {
    Model model;
    const Expression x = model.variable("x", 40);
    model.minimize(sum_squares(x - Random(2).vector(40)) / 2);
    model.add_nonsmooth(x, terms::total_variation(3, 8, 5));
    const Result result = solve(
        *model.build(), options_of("inner.prox.tolerance=1 inner.prox.warm_start=false max_iterations=3"));
    CHECK(result.status != Status::solved);
    CHECK(result.residuals.stationarity > 1e-4);
}

}  // namespace proxlag::test
