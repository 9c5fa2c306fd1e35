#include <sstream>

#include <spdlog/sinks/ostream_sink.h>
#include <spdlog/spdlog.h>

#include "proxlag/files.hpp"
#include "support/problems.hpp"
#include "support/work.hpp"

namespace proxlag::test {
namespace {

const std::string infeasible_model = R"(
variables: {x: {start: 3}, y: {start: 1}}
minimize: x + y
constraints: {disc: x**2 + y**2 <= 1, line: x + 2 * y >= 5})";

const std::string discrete_model = R"(
variables: {x: {size: 3}}
minimize: sum_squares(x - range(3) / 3)
nonsmooth: [{type: finite_set, of: x, values: [0, 1]}])";

std::string log_of(const std::string& yaml) {
    std::ostringstream log;
    spdlog::register_logger(
        std::make_shared<spdlog::logger>("proxlag", std::make_shared<spdlog::sinks::ostream_sink_mt>(log)));
    solve_text(yaml, "verbosity=1");
    spdlog::drop("proxlag");
    return log.str();
}

struct CountingPolicies final : PenaltyPolicy, WarmStartPolicy {
    void update(const OuterState& /*state*/, VectorRef penalties) override {
        ++updates;
        penalties *= 3;
    }
    WarmStart next(const OuterState& state) override {
        penalties_seen.push_back(state.penalty);
        return WarmStart::full;
    }

    Index updates = 0;
    std::vector<double> penalties_seen;
};

}  // namespace

TEST_CASE("the work of the phases adds up to the result's") {
    const Result result = solve_text(
        infeasible_model + GENERATE(as<std::string>(), "", "\nnonsmooth: [{type: on_off, of: x, lower: 2}]"),
        GENERATE("", "multistart.starts=3"));
    REQUIRE(result.status == Status::infeasible);
    CHECK(runs_of(result, Phase::restoration) > 0);
    PhaseWork sum;
    for (const PhaseWork& work : result.phases) {
        sum.iterations += work.iterations;
        sum.outer_iterations += work.outer_iterations;
        sum.evaluations.values += work.evaluations.values;
        sum.evaluations.factorizations += work.evaluations.factorizations;
    }
    CHECK(sum.iterations == result.iterations);
    CHECK(sum.outer_iterations == result.outer_iterations);
    CHECK(sum.evaluations.values == result.evaluations.values);
    CHECK(sum.evaluations.factorizations == result.evaluations.factorizations);
}

TEST_CASE("each phase runs where it is needed, unless its option turns it off") {
    const auto [phase, yaml] = GENERATE(table<Phase, std::string>({
        {Phase::continuation, discrete_model},
        {Phase::local_search, discrete_model},
        {Phase::tree_search, discrete_model},
        {Phase::sqp, "variables: {x: {size: 2}}\nminimize: x @ x\nconstraints: {c: sum(x) == 1}"},
        {Phase::backtracking,
         "variables: {x: {start: 1}}\nminimize: -exp(x**2 / 2) - 200 * x**9\nconstraints: {c: 1e-3 * log(1 + "
         "x**2) <= 1e-3}"},
        {Phase::restoration, infeasible_model},
        {Phase::refinement, "variables: {x: {start: 1}}\nconstraints: {c: 1e13 * (x**2 - 3) == 0}"},
        {Phase::retry, infeasible_model},
        {Phase::perturbation, "variables: {x: {lower: -1, upper: 1}}\nmaximize: x**2"},
    }));
    const std::string name = to_string(phase);
    CAPTURE(name);
    CHECK(runs_of(solve_text(yaml), phase) > 0);
    CHECK(runs_of(solve_text(yaml, "phases." + name + "=false"), phase) == 0);
    CHECK_THAT(log_of(yaml), Contains("phase " + name));
}

TEST_CASE("the row that ends a solved problem has no remark") {
    const std::string log = log_of("variables: {x: {}}\nminimize: 1e9 * (x - 0.1)**2 + exp(x)");
    CHECK_THAT(log, Contains("phase main") && !Contains("stalled") && !Contains("cut short"));
}

TEST_CASE("the user's policies govern a problem with linear constraints") {
    Random random(2);
    FunctionProblem problem = Planted(random, 6, 3).problem();
    const auto policies = std::make_shared<CountingPolicies>();
    const Result result = solve(problem, options_of("penalty.initial=2"),
                                {.penalty_policy = policies, .warm_start_policy = policies});
    REQUIRE(result.status == Status::solved);
    REQUIRE(result.outer_iterations > 2);
    CHECK(policies->updates == result.outer_iterations - 1);
    for (std::size_t k = 0; k < policies->penalties_seen.size(); ++k)
        CHECK(policies->penalties_seen[k] == 2 * std::pow(3, k));
}

TEST_CASE("a method or policy that is chosen by name is not bypassed") {
    const std::string choice = GENERATE("algorithm=alm", "inner_tolerance.policy=geometric",
                                        "penalty.policy=uniform", "warm_start.policy=primal");
    CAPTURE(choice);
    const std::string yaml =
        "variables: {x: {size: 3}}\nminimize: sum(exp(x) * [1, 2, 3])\nconstraints: {c: sum(x) == 1}";
    CHECK(runs_of(solve_text(yaml), Phase::sqp) == 1);
    const Result result = solve_text(yaml, choice);
    CHECK(result.status == Status::solved);
    CHECK(runs_of(result, Phase::sqp) == 0);
    CHECK(result.outer_iterations > 1);
    CHECK(runs_of(solve_text(yaml, choice + " phases.sqp=true"), Phase::sqp) == 1);
}

TEST_CASE("naming a default value changes nothing") {
    const std::string yaml = GENERATE(as<std::string>(), discrete_model, infeasible_model,
                                      "variables: {x: {size: 3}}\nminimize: sum(exp(x) * [1, 2, 3]) + "
                                      "abs(x[0])\nconstraints: {c: sum(x) == 1}");
    const Result plain = solve_text(yaml);
    for (const OptionDescription& option : describe_options()) {
        CAPTURE(option.name);
        const Result named = solve_text(yaml, option.name + "=" + Options().get(option.name));
        CHECK(named.x == plain.x);
        CHECK(named.iterations == plain.iterations);
        CHECK(named.method == plain.method);
    }
}

TEST_CASE("the result and the log say which method did the work") {
    const std::string yaml = R"(
variables: {x: {size: 300, lower: 0, upper: 1}}
minimize: rand(300, seed=1) @ x
constraints: {c: sum(x) == 7.5})";
    CHECK(solve_text(yaml).method == "barrier");
    CHECK_THAT(log_of(yaml), Contains("phase barrier") && !Contains("panoc_plus"));
    CHECK(solve_text(yaml, "algorithm=alm").method == "alm (panoc_plus with newton directions)");
    CHECK(solve_text(yaml, "inner.method=pg max_iterations=5").method == "alm (pg)");
}

TEST_CASE("a solve gives the same bits and counts at every log level") {
    const std::string name =
        GENERATE("nl/hs71.nl", "sparse_portfolio.yaml", "dictionary_learning.yaml", "total_variation.yaml");
    const std::string method = GENERATE("", "algorithm=alm", "inner.direction=lbfgs", "inner.method=pg");
    CAPTURE(name, method);
    const auto at_level = [&](int level) {
        return solve(*read_problem(example_path(name)).problem,
                     options_of(method + " max_iterations=300 verbosity=" + std::to_string(level)));
    };
    std::ostringstream log;
    spdlog::register_logger(
        std::make_shared<spdlog::logger>("proxlag", std::make_shared<spdlog::sinks::ostream_sink_mt>(log)));
    const Result quiet = at_level(0);
    for (const Result& logged : {at_level(1), at_level(2)}) {
        CHECK(logged.x == quiet.x);
        CHECK(logged.multipliers == quiet.multipliers);
        CHECK(logged.iterations == quiet.iterations);
        for (const auto& [counter, member] : evaluation_counters)
            CHECK(logged.evaluations.*member == quiet.evaluations.*member);
    }
    spdlog::drop("proxlag");
    CHECK_THAT(log.str(), Contains("phase start"));
}

TEST_CASE("a limit that falls during restoration returns multipliers of the user's problem") {
    const Index iterations = solve_text(infeasible_model, "phases.retry=false").iterations;
    int cut_restorations = 0;
    for (Index limit = 1; limit < iterations; ++limit) {
        CAPTURE(limit);
        const Result result = solve_text(infeasible_model, "max_iterations=" + std::to_string(limit));
        cut_restorations += result.phases.back().phase == Phase::restoration ? 1 : 0;
        CHECK(result.multipliers.lpNorm<Eigen::Infinity>() < 1e20);
    }
    CHECK(cut_restorations > 0);
}

TEST_CASE("multistart ranks unsolved feasible runs by their objective") {
    const std::string yaml = R"(
variables: {x: {size: 4, lower: -5, upper: 5, start: 4.9}}
minimize: sum(x**2 + 3 * sin(5 * x)))";
    double last = infinity;
    double first = 0;
    for (int starts = 1; starts <= 12; ++starts) {
        const Result result =
            solve_text(yaml, "max_outer_iterations=1 inner.max_iterations=1 multistart.starts=" +
                                 std::to_string(starts));
        REQUIRE(result.status == Status::iteration_limit);
        CHECK(result.objective <= last);
        last = result.objective;
        if (starts == 1) first = last;
    }
    CHECK(last < first);
}

}  // namespace proxlag::test
