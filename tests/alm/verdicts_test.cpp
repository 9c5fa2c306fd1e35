// Small models on which an absolute tolerance, or a careless proof, gives the wrong verdict.
#include "support/problems.hpp"

namespace proxlag::test {
namespace {

void check_optimum(const std::string& yaml, double optimum) {
    const Result result = solve_text(yaml);
    CHECK(result.status == Status::solved);
    CHECK(result.objective == Approx(optimum).epsilon(1e-5));
}

void check_solved_or_stalled(const Result& result) {
    CAPTURE(result.message);
    CHECK((result.status == Status::solved || result.status == Status::stalled));
}

}  // namespace

TEST_CASE("many slopes below the tolerance add up over wide ranges") {
    check_optimum(R"(
variables: {load: {size: 800, lower: 50, upper: 2000, start: 900}, price: {}}
minimize: price
constraints: {tariff: price == 4e-7 * sum(load)})",
                  4e-7 * 800 * 50);
}

TEST_CASE("a slope that fades long before the optimum is followed") {
    check_optimum("variables: {a: {lower: 0, upper: 8e9, start: 3}}\nmaximize: log(a) + 3 * log(8e9 - a)",
                  std::log(2e9) + 3 * std::log(6e9));
}

TEST_CASE("a minimum on a cusp is found from far away, though it has no multipliers") {
    // Hock and Schittkowski's problem 13.
    check_optimum(R"(
variables: {u: {lower: 0, start: 2e4}, v: {lower: 0, start: 2e4}}
minimize: (u - 2)**2 + v**2
constraints: {below: v <= (1 - u)**3})",
                  1);
}

TEST_CASE("a start near a bound is not pushed past the size of its variable") {
    const Result result = solve_text(R"(
data: {seconds: 'linspace(0, 1e6, 15)'}
variables: {rate: {lower: 0, start: 3e-6}}
minimize: sum_squares(exp(-rate * seconds) - exp(-2e-6 * seconds)))");
    CHECK(result.status == Status::solved);
    CHECK(result.x[0] == Approx(2e-6).epsilon(1e-5));
}

TEST_CASE("a fit whose observations each have a copy of the parameters reaches the plain fit's optimum") {
    // Biochemical oxygen demand (Marske's data, in Bates and Watts).
    const std::string data = "data: {day: [1, 2, 3, 4, 5, 7], demand: [8.3, 10.3, 19, 16, 15.6, 19.8]}\n";
    check_optimum(data + R"(
variables:
  levels: {size: 6, start: 15}
  rates: {size: 6, start: 0.5}
  fitted: {size: 6, lower: 0, start: demand}
  level: {start: 15}
  rate: {start: 0.5}
minimize: mean((fitted - demand)**2) / 2
constraints:
  model: fitted == levels * (1 - exp(-rates * day))
  copies: [levels == level, rates == rate])",
                  25.990267 / 12);
}

TEST_CASE("a bound that only keeps a logarithm defined does not trap its variable") {
    // The least free energy of a mixture of one mole is -log sum exp(-energy).
    const Vector energy = vector_of({-20, -19, 0, 15, 45});
    check_optimum(R"(
data: {energy: [-20, -19, 0, 15, 45]}
variables: {moles: {size: 5, lower: 1e-30, start: 1}}
minimize: moles @ (energy + log(moles / sum(moles)))
constraints: {total: sum(moles) == 1})",
                  -std::log((-energy).array().exp().sum()));
}

TEST_CASE("a start at a maximum is left") {
    check_optimum("variables: {p: {size: 3}}\nmaximize: p[1]**2\nconstraints: {ball: sum_squares(p) <= 4}",
                  4);
}

TEST_CASE("a tiny weight on the only term does not change the minimiser") {
    const auto completion = [](const std::string& weight) {
        return solve_text(R"(
data: {A: 'randn(12, 1, seed=4) @ randn(1, 12, seed=5)', known: 'floor(rand(12, 12, seed=6) + 0.7)'}
variables: {B: {size: [12, 12]}}
constraints: {entries: known * B == known * A}
nonsmooth: [{type: nuclear_norm, of: B, weight: )" +
                          weight + "}]");
    };
    const Result plain = completion("1");
    const Result tiny = completion("1e-7");
    REQUIRE(plain.status == Status::solved);
    CHECK(tiny.status == Status::solved);
    CHECK(tiny.objective == Approx(1e-7 * plain.objective).epsilon(1e-5));
}

TEST_CASE("round-off in a large row is no evidence of infeasibility") {
    const Result result =
        solve_text("variables: {r: {start: 1}}\nconstraints: {root: 1e13 * (r**2 - 3) == 0}");
    check_solved_or_stalled(result);
    CHECK(result.x[0] == Approx(std::sqrt(3.0)).epsilon(1e-15));
}

TEST_CASE("rows that meet far away are not taken for a ray") {
    const Result result = solve_text(R"(
variables: {u: {}, v: {}}
maximize: u
constraints: {first: u <= v, second: v <= (1 - 2e-10) * u + 1e-3})");
    check_solved_or_stalled(result);
    if (result.status == Status::solved) CHECK(result.objective == Approx(5e6).epsilon(1e-3));
}

TEST_CASE("a matrix inequality without a solution is infeasible") {
    // The system has the eigenvalue 0.2, so it has no Lyapunov function.
    const Result result = solve_text(R"(
data: {A: [[0.2, 1, -2], [0, -1, 3], [0, -1, -2]]}
variables: {P: {size: [3, 3]}, slack: {size: [3, 3]}}
minimize: trace(P)
nonsmooth: [{type: psd, of: P}, {type: psd, of: slack}]
constraints: {decay: A.T @ P + P @ A + slack == -eye(3)})");
    CHECK(result.status == Status::infeasible);
}

TEST_CASE("a semidefinite program with a free diagonal entry is unbounded") {
    const Result result = solve_text(R"(
data: {B: 'randn(8, 8, seed=3)'}
variables: {X: {size: [8, 8]}}
maximize: sum((B @ B.T) * X)
nonsmooth: [{type: psd, of: X}]
constraints: {diagonal: 'diag(X)[:6] == 1'})");
    CHECK(result.status == Status::unbounded);
    CHECK(result.residuals.violation <= 1e-6);
}

}  // namespace proxlag::test
