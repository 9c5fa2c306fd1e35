#include "proxlag/files.hpp"
#include "support/helpers.hpp"

namespace proxlag::test {
namespace {

const std::string preamble =
    "parameters: {n: 3}\n"
    "data: {A: [[1, 2, 3], [4, 5, 6]], edges: [[0, 2], [1, 2]]}\n"
    "variables:\n"
    "  x: {size: n, start: [1, 2, 3]}\n"
    "  X: {size: [2, 3], start: A}\n";

ProblemFile read(const std::string& text) { return read_problem(Folder().write("model.yaml", text)); }

}  // namespace

TEST_CASE("formulas mean what they do in Python") {
    const auto [formula, expected] = GENERATE(table<std::string, double>({
        {"-x[1]**2", -4},
        {"2**3**2 + 2^-1", 512.5},
        {"x[2] - x[1] - x[0] + 12 / x[1] / x[2]", 2},
        {"x[-1] + 7 // 2 + -7 % 3", 8},
        {"sum(x[1:]) + sum(x[::-2])", 9},
        {"sum(A @ x)", 46},
        {"[1, -1] @ X @ x", -18},
        {"sum((X.T @ A)[0])", 66},
        {"sum(X - x)", 9},
        {"sum(X, axis=0)[2] + sum(X, 1)[0]", 15},
        {"X[1, 0] + X[0][2] + sum(X[:, 1])", 14},
        {"sum(x[i] * x[j] for i in range(n) for j in range(i) if i + j != 2)", 8},
        {"sum(x[j] - x[i] for i, j in edges)", 3},
        {"sum([x[i] if i > 0 and not i == 2 else 10 for i in range(3)])", 22},
        {"sum(x[[0, 0, 2]])", 5},
        {"max(x) + min(x[1], 5) + max(t for t in x)", 8},
        {"norm(X[:, 0] + [2, 0])", 5},
        {"mean(X) + prod(x) + len(X)", 11.5},
        {"sum(diff(cumsum(x)))", 5},
        {"trace(outer(x, x)) + sum(eye(3) @ x)", 20},
        {"vstack(x, X)[2, 1] + hstack(X, A)[1, 4] + concat(x, 7)[3]", 17},
        {"huber(x[2], delta=2) + log(1 + exp(1000 * x[0]))", 1004},
        {"linspace(0, x[1], 5)[1] + cos(pi)", -0.5},
    }));
    CAPTURE(formula);
    const ProblemFile file = read(preamble + "minimize: \"" + formula + "\"\n");
    CHECK(file.problem->objective(file.problem->start) == Approx(expected));
}

TEST_CASE("a mistake shows its place, its text and the nearest name") {
    const auto [line, place, complaint] = GENERATE(table<std::string, std::string, std::string>({
        {"minimize: sum(x) + xx", "6:20", "unknown name 'xx'; did you mean 'x'?"},
        {"minimize: sqr(x[0])", "6:11", "did you mean 'sqrt'?"},
        {"minimize: 2 x[0]", "6:13", "a product needs its *"},
        {"minimize: (x[0] + 1", "6:20", "expected ')'"},
        {"minimize: x", "6:11", "must be a scalar"},
        {"minimize: sum(x + X.T)", "6:17", "a vector of 3 and a 3 x 2 matrix"},
        {"minimize: sum(x[i + 1] for i in range(n))", "6:16",
         "index 3 is out of range: there are 3 entries, counted from 0 (at i = 2)"},
        {"minimise: x[0]", "6:1", "did you mean 'minimize'?"},
        {"variables: {}", "6:1", "'variables' is given twice"},
        {"  y: {lowr: 0}", "6:7", "did you mean 'lower'?"},
        {"  y: {lower: 2, upper: 1}", "6:6", "'y' has lower bound 2 and upper bound 1"},
        {"  n: {}", "6:3", "'n' is defined twice"},
        {"constraints: {c: sum(x) = 1}", "6:25", "written with =="},
        {"constraints: {c: sum(x) < 1}", "6:25", "not <"},
        {"constraints: {c: {complementry: [x, x]}}", "6:19", "did you mean 'complementary'?"},
        {"nonsmooth: [{type: l1, of: x, wieght: 1}]", "6:31", "did you mean 'weight'?"},
        {"nonsmooth: [{type: cardinalty, of: x}]", "6:20", "did you mean 'cardinality'?"},
        {"nonsmooth: [{type: l1, of: x}, {type: l0, of: n}]", "6:32", "the nonsmooth term has no variables"},
        {"expressions: {a: b, b: a}", "6:24", "'a' is defined in terms of itself"},
    }));
    CHECK_THROWS_WITH(read(preamble + line + "\n"),
                      Contains("model.yaml:" + place + ":") && Contains(complaint) && Contains(line));
}

TEST_CASE("parameters of a file can be replaced before and after it is read") {
    Folder folder;
    const auto path = folder.write("a.yaml",
                                   "parameters: {n: 2, level: 1, double: 2 * level}\n"
                                   "variables: {x: {size: n}}\n"
                                   "minimize: sum_squares(x - double)\n");
    const ProblemFile file = read_problem(path, {}, {{"n", "3"}});
    file.problem->set_parameter("level", 4);
    CHECK(distance(solve(*file.problem).x, Vector::Constant(3, 8)) < 1e-6);
    CHECK_THROWS_WITH(file.problem->set_parameter("n", 5), Contains("must be built again"));
    CHECK_THROWS_WITH(read_problem(path, {}, {{"levl", "3"}}), Contains("did you mean 'level'"));
}

}  // namespace proxlag::test
