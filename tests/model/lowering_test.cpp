#include "reformulate/lowering.hpp"

#include "proxlag/files.hpp"
#include "support/helpers.hpp"

namespace proxlag::test {
namespace {

model::LoweringCounts counts_of(const std::string& yaml) {
    const ProblemFile file =
        read_problem(Folder().write("a.yaml", "variables: {x: {size: 3}, y: {}}\n" + yaml));
    const auto lowering = model::Lowering::if_needed(*file.problem, model::Lowering::Kinks::lowered);
    return lowering ? lowering->counts() : model::LoweringCounts();
}

}  // namespace

TEST_CASE("kinks are solved at their known minima") {
    const auto [rest, x, objective] = GENERATE(table<std::string, Vector, double>({
        // The median, and the middle of the range.
        {"minimize: sum(abs(x[0] - [1, 2, 10])) + x[1]**2", vector_of({2, 0}), 9},
        {"minimize: norm(x[0] - [1, 2, 10], inf) + x[1]**2", vector_of({5.5, 0}), 4.5},
        {"maximize: min(x[0], 4 - x[0], 3 - abs(x[1] - 1)) - (x[1] - 1)**2", vector_of({2, 1}), 2},
        // Soft thresholding, by entries and as a group.
        {"minimize: sum_squares(x - [3, 0.5]) / 2 + norm(x, 1)", vector_of({2, 0}), 2.625},
        {"minimize: sum_squares(x - [3, 4]) / 2 + 2.5 * norm(x)", vector_of({1.5, 2}), 9.375},
        // A point that weighs as much as all others is their geometric median.
        {"minimize: 3 * norm(x - [1, 1]) + norm(x) + norm(x - [5, 1])", vector_of({1, 1}), 4 + std::sqrt(2)},
        {"maximize: x @ [1, 2]\nconstraints:\n  c: norm(x, 1) <= 1", vector_of({0, 1}), 2},
        {"maximize: x @ [3, 4]\nconstraints:\n  c: 5 >= norm(x)", vector_of({3, 4}), 25},
        {"minimize: exp(max(abs(x - [1, 2]))) + sum(abs(x - [1, 2]))**2", vector_of({1, 2}), 1},
        {"minimize: sum(max(vstack(x, 2 - x, -x), axis=0))", vector_of({1, 1}), 2},
        // What is inside need not be convex.
        {"minimize: abs(x[0]**2 - 4) + abs(x[0] * x[1] - 1) - x[0] / 10", vector_of({2, 0.5}), -0.2},
    }));
    CAPTURE(rest);
    const Result result = solve_text("variables: {x: {size: 2, start: 0.7}}\n" + rest,
                                     "tolerance=1e-9 constraint_tolerance=1e-9");
    REQUIRE(result.status == Status::solved);
    REQUIRE(result.x.size() == 2);
    CHECK(distance(result.x, x) < 1e-4);
    CHECK(result.objective == Approx(objective).margin(1e-7));
}

TEST_CASE("only a kink that is pushed one way, the right way, is lowered") {
    const auto kinks = [](const std::string& yaml) {
        const model::LoweringCounts counts = counts_of(yaml);
        return counts.kinks_as_terms + counts.absolute_values + counts.extremes + counts.norms;
    };
    for (const char* left :
         {"maximize: abs(y - 1)", "minimize: min(y, 1 - y)", "minimize: y * abs(y)", "minimize: huber(y)",
          "minimize: maximum(y, 0)**2", "minimize: sin(abs(y))", "minimize: sqrt(1 + x @ x)",
          "constraints: {c: abs(y) == 1}", "constraints: {c: norm(x) >= 1}",
          "expressions: {e: abs(y)}\nminimize: e\nconstraints: {c: e >= 1}"}) {
        CAPTURE(left);
        CHECK(kinks(left) == 0);
    }
    CHECK(counts_of("minimize: 2 * norm(x) + abs(y) / 3").kinks_as_terms == 2);
    CHECK(counts_of("minimize: norm(x) + norm(x, 1)").kinks_as_terms > 0);
    CHECK(kinks("minimize: max(abs(x - y))") == 1);
    CHECK(kinks("constraints:\n  c: (1 + rand(40, 3)) @ abs(x - y) <= 1") == 3);
    CHECK(kinks("constraints:\n  c: randn(40, 3) @ abs(x - y) <= 1") == 0);
}

TEST_CASE("a lowered model answers in the user's variables, multipliers and names") {
    Model model;
    const Expression x = model.variable("x", 2);
    model.maximize(x[0] + 2 * x[1]);
    model.constrain("diamond", sum(abs(x - 1)) <= 1);
    const auto problem = model.build();
    Solver solver(*problem, {}, {.progress = [](const Progress& now) { return now.x.size() == 2; }});
    const Result first = solver.solve();
    REQUIRE(first.status == Status::solved);
    CHECK(distance(first.x, vector_of({1, 2})) < 1e-6);
    CHECK(distance(first.multipliers, vector_of({2})) < 1e-5);
    CHECK(first.lower_bound_multipliers.size() == 2);
    CHECK(solver.solve(first).iterations == 0);

    const long before = allocation_count();
    solver.solve();
    const long after = allocation_count();
    CHECK(after == before);

    model.constrain("far", x[0] >= 5);
    const Result none = solve(*model.build());
    CHECK(none.status == Status::infeasible);
    CHECK_THAT(none.message, Contains("diamond"));
}

TEST_CASE("a lowered model follows its parameters, even when one turns a kink over") {
    Model model;
    const Expression x = model.variable("x", {}, {.start = 2});
    const Expression weight = model.parameter("weight", 1);
    const Expression centre = model.parameter("centre", 0);
    model.minimize(square(x - 3) / 2 + weight * (GENERATE(true, false) ? abs(x - centre) : abs(x)));
    const auto problem = model.build();
    Solver solver(*problem);
    for (const double value : {1.0, 5.0, -1.0, 2.0}) {
        problem->set_parameter("weight", value);
        const Result& result = solver.solve();
        CHECK(result.status == Status::solved);
        CHECK(result.x[0] == Approx(std::max(0.0, 3 - value)).margin(1e-5));
    }
}

TEST_CASE(
    "a row of many kinks is met as it is written, and an unfinished solve has the objective as written") {
    const std::string method = GENERATE("", "inner.direction=lbfgs", "multistart.starts=2");
    const Vector target = Random(1).vector(400);
    Model model;
    const Expression x = model.variable("x", 400);
    model.minimize(sum_squares(x - target) + amax(x));
    model.constrain("budget", sum(abs(x - 0.1)) <= 20);
    const auto problem = model.build();
    const Result result = solve(*problem, options_of(method));
    REQUIRE(result.status == Status::solved);
    CHECK((result.x.array() - 0.1).abs().sum() <= 20 + 1e-6);
    const Result cut = solve(*problem, options_of(method + " max_iterations=2"));
    CHECK(cut.objective == Approx(problem->objective(cut.x)));
}

TEST_CASE("terms apply to formulas, and several to one variable") {
    const auto [terms, x] = GENERATE(table<std::string, Vector>({
        {"{type: l1, of: x - 2.5}", vector_of({2.5, 3})},
        // The prox of this sum is the group's after the entries': (2, 3), shrunk by half.
        {"{type: l1, of: x}, {type: group_l2, of: x, weight: sqrt(13) / 2}", vector_of({1, 1.5})},
        {"{type: l1, of: x}, {type: total_variation, of: x}", vector_of({2.5, 2.5})},
        {"{type: box, of: x @ x, upper: 1}", vector_of({0.6, 0.8})},
        {"{type: group_l2, of: x, group_size: 1, weight: [1, 5]}", vector_of({2, 0})},
        {"{type: largest_eigenvalue, of: diag(x), weight: 3}", vector_of({2, 2})},
        {"{type: nuclear_norm, of: diag(x)}", vector_of({2, 3})},
    }));
    CAPTURE(terms);
    const Result result = solve_text(
        "variables: {x: {size: 2}}\nminimize: sum_squares(x - [3, 4]) / 2\nnonsmooth: [" + terms + "]");
    REQUIRE(result.status == Status::solved);
    CHECK(distance(result.x, x) < 1e-4);
}

TEST_CASE("matrix constraints and logdet have their known solutions") {
    const Result eigenvalue = solve_text(
        "variables: {t: {}}\nminimize: t\nconstraints:\n  c:\n    psd: t * eye(2) - [[2, 1], [1, 2]]");
    CHECK(eigenvalue.status == Status::solved);
    CHECK(eigenvalue.objective == Approx(3).margin(1e-5));

    const Matrix root = Random(3).matrix(4, 4);
    const Matrix covariance = root * root.transpose() + Matrix::Identity(4, 4);
    Model model;
    const Expression precision = model.variable("P", {4, 4}, {.start = Matrix::Identity(4, 4)});
    model.minimize(sum(precision * covariance) - logdet(precision));
    model.constrain("symmetric", precision == transpose(precision));
    const Result result = solve(*model.build());
    REQUIRE(result.status == Status::solved);
    CHECK((result.x.reshaped(4, 4) * covariance - Matrix::Identity(4, 4)).norm() < 1e-5);
    CHECK_THROWS_WITH(logdet(precision[0]), Contains("square matrix"));
}

}  // namespace proxlag::test
