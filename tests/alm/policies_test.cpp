#include "alm/policies/built_in.hpp"
#include "support/problems.hpp"

namespace proxlag::test {
namespace {

/// Returns at once and claims success.
class Boaster final : public InnerSolver {
public:
    InnerResult solve(Subproblem& subproblem, VectorRef x, const InnerRequest&) override {
        subproblem.proceed({1, x, 0, 0, 0, 1});
        return {InnerStatus::converged, 1, 0};
    }
};

}  // namespace

TEST_CASE("every policy solves Hock-Schittkowski 71 with every kind of inner solver") {
    const std::string policy =
        GENERATE("inner_tolerance.policy=fixed", "inner_tolerance.policy=geometric",
                 "inner_tolerance.policy=feasibility", "inner_tolerance.policy=lancelot",
                 "warm_start.policy=none", "warm_start.policy=primal", "penalty.policy=uniform",
                 "penalty.policy=per_constraint", "scaling=false");
    const std::string method =
        GENERATE(" inner.direction=newton", " inner.direction=lbfgs", " inner.method=pg");
    CAPTURE(policy, method);
    FunctionProblem problem = hs71(hs71_functions(true));
    const Result result = solve(problem, options_of(policy + method));
    REQUIRE(result.status == Status::solved);
    CHECK(kkt_error(problem, result) <= 1e-6);
}

TEST_CASE("policies follow their rules") {
    const Vector now = vector_of({1e-4, 1e-6});
    const Vector before = vector_of({2e-4, 2e-4});
    OuterState state{1, now, before, 1e-4, 2e-4, 100, 1e-2, {InnerStatus::converged, 10, 1e-2}, 1e-8};
    const auto tolerance_policy = [](const std::string& name) {
        return make_tolerance_policy(options_of("inner_tolerance.policy=" + name).inner_tolerance);
    };
    CHECK(tolerance_policy("fixed")->next(state, 100) == 1e-8);
    CHECK(tolerance_policy("geometric")->next(state, 100) == Approx(1e-3));
    CHECK(tolerance_policy("feasibility")->next(state, 100) == 1e-4);

    Vector penalties = Vector::Ones(2);
    make_penalty_policy({.policy = PenaltyKind::per_constraint, .factor = 10})->update(state, penalties);
    CHECK(penalties == vector_of({10, 1}));
    make_penalty_policy({.policy = PenaltyKind::uniform, .factor = 10})->update(state, penalties);
    CHECK(penalties == vector_of({100, 10}));

    const auto lancelot = tolerance_policy("lancelot");
    CHECK(lancelot->first(1e-8, 100) == 0.01);
    CHECK(lancelot->next(state, 100) == Approx(1e-4));
    state.violation = 0.02;
    CHECK_FALSE(lancelot->accepts_multipliers(state));
    CHECK(lancelot->next(state, 1000) == Approx(1e-3));
}

TEST_CASE("pg gets units that even out the curvature") {
    const std::string yaml = R"(
parameters: {weights: 10**(range(40) / 5)}
variables: {x: {size: 40}}
minimize: sum(weights * (x - 1)**2) + sum_squares(x[1:] - x[:-1]))";
    const Result result = solve_text(yaml, "inner.method=pg max_iterations=5000");
    CHECK(result.status == Status::solved);
    CHECK(distance(result.x, Vector::Ones(40)) < 1e-5);
    CHECK(solve_text(yaml, "inner.method=pg max_iterations=5000 scaling=false").status ==
          Status::iteration_limit);
}

TEST_CASE("pg's penalties start small and rise slowly, unless the user says otherwise") {
    struct Recorder final : WarmStartPolicy {
        WarmStart next(const OuterState& state) override {
            penalties.push_back(state.penalty);
            return WarmStart::full;
        }
        std::vector<double> penalties;
    };
    const auto first_rise = [](const std::string& settings) {
        FunctionProblem problem = hs71(hs71_functions(false));
        const auto recorder = std::make_shared<Recorder>();
        solve(problem, options_of("inner.method=pg " + settings), {.warm_start_policy = recorder});
        const auto risen =
            std::ranges::find_if(recorder->penalties, [](double penalty) { return penalty != 1; });
        REQUIRE(risen != recorder->penalties.end());
        return *risen;
    };
    CHECK(first_rise("") <= 2);
    CHECK(first_rise("penalty.policy=classic penalty.factor=7") == 7);
}

TEST_CASE("an inner solver's claim is not taken for a solution") {
    FunctionProblem problem = quadratic_program(Matrix::Identity(1, 1), vector_of({1}), Matrix(0, 1));
    CHECK(solve(problem, {}, {.inner_solver = std::make_shared<Boaster>()}).status == Status::stalled);
}

}  // namespace proxlag::test
