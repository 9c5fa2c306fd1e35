#include "support/problems.hpp"

namespace proxlag::test {

TEST_CASE("a wrong dimension is named") {
    FunctionProblem problem = hs71(hs71_functions(false));
    SECTION("start") {
        problem.start.setOnes(3);
        CHECK_THROWS_WITH(solve(problem), "start has 3 entries, but the problem has 4 variables");
    }
    SECTION("bounds") {
        problem.constraint_upper.setOnes(5);
        CHECK_THROWS_WITH(solve(problem),
                          "constraint_upper has 5 entries, but the problem has 2 constraints");
    }
    SECTION("warm start") {
        CHECK_THROWS_WITH(Solver(problem).solve(problem.start, Vector::Zero(1)),
                          Contains("multipliers has 1"));
    }
    SECTION("term") {
        problem.add_nonsmooth(terms::l1(1), {1, 4});
        CHECK_THROWS_WITH(solve(problem), Contains("variable 4"));
    }
    SECTION("set") {
        problem.add_set(sets::range(0, 1), 1, 2);
        CHECK_THROWS_WITH(solve(problem), Contains("2 rows from row 1"));
    }
}

TEST_CASE("a sparsity pattern outside its matrix is refused") {
    Functions functions = hs71_functions(true);
    functions.jacobian_sparsity = Sparsity{{0, 2}, {0, 0}};
    FunctionProblem problem = hs71(functions);
    CHECK_THROWS_WITH(solve(problem), Contains("jacobian_sparsity entry 1 is at (2, 0)"));
}

TEST_CASE("a missing function is named") {
    Functions functions = hs71_functions(false);
    functions.gradient = nullptr;
    CHECK_THROWS_WITH(hs71(functions), Contains("gradient"));
    FunctionProblem first_order = hs71(hs71_functions(false));
    CHECK_THROWS_WITH(solve(first_order, options_of("inner.direction=newton")), Contains("Hessian"));
}

TEST_CASE("overlapping terms are refused") {
    FunctionProblem problem = hs71(hs71_functions(false));
    problem.add_nonsmooth(terms::l1(1), {0, 1});
    problem.add_nonsmooth(terms::l1(1), {1, 2});
    CHECK_THROWS_WITH(solve(problem), Contains("x[1]") && Contains("twice"));
}

}  // namespace proxlag::test
