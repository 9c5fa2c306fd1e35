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

TEST_CASE("each branch of a penalty policy has its effect") {
    struct Case {
        PenaltyKind policy;
        double violation;
        InnerResult inner;
        bool is_feasible;
        double factor;
    };
    constexpr InnerResult hard{InnerStatus::converged, 10, 0};
    constexpr InnerResult failed{InnerStatus::iteration_limit, 10, 1};
    const Case tested = GENERATE_COPY(values<Case>({
        {PenaltyKind::classic, 0.11, hard, false, 4},
        {PenaltyKind::classic, 0.09, hard, false, 1},
        {PenaltyKind::uniform, 0.11, hard, false, 4},
        {PenaltyKind::uniform, 0.09, hard, false, 1},
        {PenaltyKind::uniform, 0.09, {InnerStatus::converged, 2, 0}, false, 4},
        {PenaltyKind::uniform, 0.09, {InnerStatus::converged, 1, 0}, false, 16},
        {PenaltyKind::uniform, 0.11, hard, true, 1},
        {PenaltyKind::uniform, 0.11, failed, true, 0.25},
    }));
    const Vector now = vector_of({tested.violation});
    const Vector before = vector_of({1});
    Vector penalties = vector_of({100});
    make_penalty_policy({.policy = tested.policy, .initial = 1, .factor = 4})
        ->update({1, now, before, tested.violation, 1, 100, 1, tested.inner, 1e-8, tested.is_feasible},
                 penalties);
    CHECK(penalties[0] == 100 * tested.factor);
}

TEST_CASE("the loop does what its tolerance and warm-start policies say") {
    struct Watcher final : InnerSolver {
        InnerResult solve(Subproblem& subproblem, VectorRef x, const InnerRequest& request) override {
            requests.push_back(request);
            starts.emplace_back(x);
            return method->solve(subproblem, x, request);
        }
        std::shared_ptr<InnerSolver> method = make_inner_solver(options_of("inner.direction=lbfgs").inner);
        std::vector<InnerRequest> requests;
        std::vector<Vector> starts;
    };
    const std::string warm_start = GENERATE("none", "primal", "full");
    FunctionProblem problem = hs71(hs71_functions(false));
    const auto watcher = std::make_shared<Watcher>();
    solve(problem,
          options_of("inner_tolerance.policy=geometric inner_tolerance.factor=0.5 max_outer_iterations=2 "
                     "warm_start.policy=" +
                     warm_start),
          {.inner_solver = watcher});
    REQUIRE(watcher->requests.size() == 2);
    CHECK(watcher->requests[0].tolerance == 0.01);
    CHECK(watcher->requests[1].tolerance == 0.005);
    CHECK(watcher->requests[1].keep_memory == (warm_start == "full"));
    CHECK((watcher->starts[1] == watcher->starts[0]) == (warm_start == "none"));
}

TEST_CASE("multipliers that a tolerance policy holds back stay as they are") {
    struct Holding final : TolerancePolicy {
        double first(double final_tolerance, double /*penalty*/) override { return final_tolerance; }
        bool accepts_multipliers(const OuterState& /*state*/) override { return false; }
        double next(const OuterState& state, double /*penalty*/) override { return state.final_tolerance; }
    };
    // Under the penalty alone, x^2 / 2 with x = 1 is least at sigma / (1 + sigma).
    FunctionProblem problem = quadratic_program(Matrix::Identity(1, 1), vector_of({0}), Matrix::Ones(1, 1));
    problem.constraint_lower[0] = problem.constraint_upper[0] = 1;
    const Options options = options_of(
        "scaling=false penalty.initial=1 penalty.policy=classic penalty.factor=3 max_outer_iterations=2");
    CHECK(solve(problem, options, {.tolerance_policy = std::make_shared<Holding>()}).x[0] == Approx(0.75));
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

TEST_CASE("pg's penalties rise slowly, unless the user says otherwise") {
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
        const auto risen = std::ranges::adjacent_find(recorder->penalties, std::less());
        REQUIRE(risen != recorder->penalties.end());
        return risen[1] / risen[0];
    };
    CHECK(first_rise("penalty.initial=1") <= 2);
    CHECK(first_rise("penalty.policy=balanced penalty.initial=1e-3") == Approx(5));
    CHECK(first_rise("penalty.policy=classic penalty.factor=7") == Approx(7));
}

TEST_CASE("an inner solver's claim is not taken for a solution") {
    FunctionProblem problem = quadratic_program(Matrix::Identity(1, 1), vector_of({1}), Matrix(0, 1));
    CHECK(solve(problem, {}, {.inner_solver = std::make_shared<Boaster>()}).status == Status::stalled);
}

}  // namespace proxlag::test
