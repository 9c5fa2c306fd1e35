// Kinds of problem on which solvers go wrong, each with every method that applies.
#include <chrono>
#include <thread>

#include "support/problems.hpp"

namespace proxlag::test {
namespace {

/// adapg is for convex problems and the original PANOC needs a Lipschitz constant; the others promise more.
std::vector<std::string> general_methods() {
    std::vector<std::string> methods = all_methods();
    std::erase_if(methods, [](const std::string& m) {
        return m.starts_with("inner.method=adapg") || m.starts_with("inner.method=panoc ");
    });
    return methods;
}

Result solve_case(const std::string& variables, const std::string& rest, const std::string& method) {
    return solve_text("variables: {" + variables + "}\n" + rest, method);
}

}  // namespace

TEST_CASE("infeasible problems are called so, with the constraint named") {
    const std::string method = GENERATE(from_range(general_methods()));
    const auto [variables, rest] = GENERATE(table<std::string, std::string>({
        {"x: {start: 3}", "minimize: x\nconstraints: {culprit: x**2 + 1 <= 0}"},
        {"x: {}, y: {}", "constraints: {culprit: y - x >= 1, other: x >= y}"},
        {"x: {}, y: {}", "constraints: {culprit: y == exp(x), other: x == y**2}"},
        {"x: {}, y: {}, z: {}", "minimize: z\nconstraints: {culprit: y - x >= 1, other: x >= y}"},
    }));
    CAPTURE(method, rest);
    const Result result = solve_case(variables, rest, method);
    CHECK(result.status == Status::infeasible);
    CHECK_THAT(result.message, Contains("culprit"));
    if (result.x.size() == 1) CHECK(std::abs(result.x[0]) < 1e-5);
}

TEST_CASE("a cold start on a plateau is not taken for the solution") {
    const Result result = solve_case("x: {start: 4.2}", "minimize: 5 - exp(-x**2)", "");
    CHECK(result.status == Status::solved);
    CHECK(result.objective == Approx(4));
}

TEST_CASE("crossed bounds are refused, with the variable named") {
    CHECK_THROWS_WITH(solve_case("speed: {lower: 2, upper: 1}", "", ""), Contains("'speed'"));
    FunctionProblem problem = hs71(hs71_functions(false));
    problem.lower[2] = 6;
    CHECK_THROWS_WITH(solve(problem), Contains("x[2]"));
}

TEST_CASE("unbounded problems are called so at once") {
    const std::string method = GENERATE(from_range(general_methods()));
    const std::string rest = GENERATE("minimize: x", "maximize: x**2 + x - y**2");
    CAPTURE(method, rest);
    const Result result = solve_case("x: {}, y: {}", rest, method);
    CHECK(result.status == Status::unbounded);
    // A stepsize that cannot grow needs a thousand steps to show a ray.
    const bool has_fixed_steps =
        method.ends_with("anderson") || method.ends_with("none") || method.ends_with("plain");
    if (rest == "minimize: x") CHECK(result.iterations <= (has_fixed_steps ? 1000 : 20));
}

TEST_CASE("a ray along a constraint is found by Newton steps, and other methods give no false verdict") {
    const std::string method = GENERATE(from_range(general_methods()));
    CAPTURE(method);
    const Result result = solve_case("x: {}, y: {}", "minimize: x\nconstraints: {c: x + 2 * y == 1}",
                                     method + " max_iterations=2000");
    CHECK(result.status != Status::solved);
    CHECK(result.status != Status::infeasible);
    if (method == "inner.direction=newton") CHECK(result.status == Status::unbounded);
    if (result.status == Status::unbounded) CHECK(std::abs(result.x[0] + 2 * result.x[1] - 1) <= 1e-6);
}

TEST_CASE("a far minimum is not called unbounded") {
    CHECK(solve_case("x: {start: 1, lower: 1}", "maximize: x\nconstraints: {c: sqrt(x) <= 1e4}", "")
              .objective == Approx(1e8));
    CHECK(solve_case("x: {lower: -1e15}", "minimize: x", "").objective == -1e15);
}

TEST_CASE("awkward problems are solved") {
    struct Case {
        std::string variables, rest;
        double first_variable, margin;
    };
    const std::string method = GENERATE(from_range(general_methods()));
    const Case tested = GENERATE(values<Case>({
        {"x: {start: 5}", "minimize: -x**3\nconstraints: {c: x == 1}", 1, 1e-6},
        {"x: {start: 10}", "minimize: x - log(x)", 1, 1e-5},
        {"x: {lower: 0}", "minimize: x + x**-2", std::cbrt(2.0), 1e-5},
        {"x: {lower: 0}", "minimize: (x - 4)**2 - sqrt(x)", 4.12311956, 1e-5},
        {"x: {start: -1}", "minimize: (x - 4)**2 - sqrt(x)", 4.12311956, 1e-5},
        {"x: {start: 100}", "minimize: huber(x)", 0, 1e-6},
        {"x: {}", "minimize: 1e9 * (x - 1)**2", 1, 1e-12},
        {"x: {}", "minimize: (1e-4 * x - 1)**2", 1e4, 1e-2},
        {"x: {}", "minimize: 1e-9 * (x - 1)**2", 1, 1e-5},
        {"x: {}, y: {}", "minimize: x**2 + y**2\nconstraints: {c: x + y == 1 for i in range(3)}", 0.5, 1e-5},
        {"x: {start: -2}, y: {start: 3, lower: 0}, z: {start: 1, lower: 0}",
         "minimize: x\nconstraints: {a: x**2 - y == 1, b: x - z == 0.5}", 1, 1e-5},
        {"x: {start: 2}", "constraints: {c: x**2 == 2}", std::sqrt(2.0), 1e-6},
        {"x: {lower: 3, upper: 3}", "minimize: x**2\nconstraints: {c: x <= 4}", 3, 0},
        {"x: {start: 7}", "", 7, 0},
    }));
    CAPTURE(method, tested.rest);
    const Result result = solve_case(tested.variables, tested.rest, method);
    CHECK(result.status == Status::solved);
    CHECK(result.x[0] == Approx(tested.first_variable).margin(tested.margin).epsilon(0));
}

TEST_CASE("a stopping test is not fooled by scale or round-off") {
    const std::string method = GENERATE(from_range(all_methods()));
    CAPTURE(method);
    const Result lost = solve_case("x: {start: 1}, y: {start: 1000}", "minimize: 1e12 * x**2 + (y - 1)**2",
                                   method + " max_iterations=5000");
    CHECK((lost.status != Status::solved || std::abs(lost.x[1] - 1) < 1e-6));
    // Giving up at the start would pass that too.
    CHECK(lost.objective < 1e6);
    if (method == "inner.direction=newton") CHECK(lost.status == Status::solved);
    const Result degenerate = solve_case("x: {start: 1}", "minimize: x\nconstraints: {c: x**2 <= 0}",
                                         method + " max_iterations=20000");
    CHECK(degenerate.status != Status::infeasible);
    CHECK(std::abs(degenerate.x[0]) < 0.05);
    CHECK((degenerate.status != Status::solved || std::abs(degenerate.x[0]) < 1e-5));
}

TEST_CASE("a sum of ten thousand quartics is solved to the end") {
    const std::string method =
        GENERATE("", "inner.direction=lbfgs", "inner.direction=newton_cg", "inner.method=pg");
    CAPTURE(method);
    const Result result =
        solve_case("x: {size: 10000, start: 2}", "minimize: sum((x - range(1, 10001))**4)", method);
    CHECK(result.status == Status::solved);
    CHECK(distance(result.x, Vector::LinSpaced(10000, 1, 10000)) < std::cbrt(1e-6 / 4) * 1.001);
}

TEST_CASE("a fixed variable has its bound multiplier") {
    const std::string method = GENERATE(from_range(all_methods()));
    CHECK(solve_case("x: {lower: 1, upper: 1}", "minimize: 3 * x", method).lower_bound_multipliers[0] == 3);
}

TEST_CASE("an undefined Jacobian is an evaluation error that names the row") {
    const std::string method = GENERATE(from_range(all_methods()));
    Functions functions = hs71_functions(true);
    functions.jacobian = [](ConstVectorRef, VectorRef entries) {
        entries << 1, 1, 1, 1, 1, std::nan(""), 1, 1;
    };
    FunctionProblem problem = hs71(functions);
    const Result result = solve(problem, options_of(method));
    CHECK(result.status == Status::evaluation_error);
    CHECK_THAT(result.message, Contains("c[1]"));
}

TEST_CASE("a solved problem is solved again from its result without moving") {
    const std::string method = GENERATE(from_range(all_methods()));
    FunctionProblem problem = hs71(hs71_functions(true));
    const Result first = solve(problem, options_of(method));
    Solver solver(problem, options_of(method));
    const Result& again = solver.solve(first);
    CHECK(again.status == Status::solved);
    CHECK(again.iterations == 0);
    CHECK(again.x == first.x);
}

TEST_CASE("no evaluation starts after the time limit, and the best point is returned") {
    const std::string method = GENERATE(from_range(all_methods()));
    CAPTURE(method);
    Functions functions = hs71_functions(true);
    int calls = 0;
    // The third call uses up the time, however fast the machine is.
    functions.objective = [&calls, plain = functions.objective](ConstVectorRef x) {
        if (++calls == 3) std::this_thread::sleep_for(std::chrono::milliseconds(60));
        return plain(x);
    };
    FunctionProblem problem = hs71(functions);
    const Result result = solve(problem, options_of(method + " time_limit=0.05"));
    CHECK(result.status == Status::time_limit);
    CHECK(calls <= 3);
    CHECK(result.objective == problem.objective(result.x));
}

TEST_CASE("an exception reaches the caller and leaves the solver usable") {
    const std::string method = GENERATE(from_range(all_methods()));
    Functions functions = hs71_functions(true);
    int calls = 0;
    functions.objective = [&calls, plain = functions.objective](ConstVectorRef x) {
        if (++calls == 10) throw std::runtime_error("tenth");
        return plain(x);
    };
    FunctionProblem problem = hs71(functions);
    Solver solver(problem, options_of(method));
    CHECK_THROWS_WITH(solver.solve(), "tenth");
    CHECK(solver.solve().x == solve(problem, options_of(method)).x);
}

}  // namespace proxlag::test
