// config/textbook.yaml against the method of Birgin and Martínez, written out here.
#include "io/yaml/solver_section.hpp"
#include "support/problems.hpp"

namespace proxlag::test {
namespace {

struct Step {
    Index subproblem;
    Vector x;
};

/// psi for rows in a box and variables that share their bounds, from the problem's functions alone.
class PlainSubproblem final : public Subproblem {
public:
    explicit PlainSubproblem(Problem& problem)
        : multipliers(Vector::Zero(problem.constraint_count())),
          problem_(problem),
          bounds_(terms::box(problem.lower[0], problem.upper[0])),
          c_(problem.constraint_count()) {}

    /// c - s.
    Vector gap(ConstVectorRef x) {
        objective_ = problem_.objective_and_constraints(x, c_);
        const Vector shifted = c_ + multipliers / penalty;
        return c_ - shifted.cwiseMax(problem_.constraint_lower).cwiseMin(problem_.constraint_upper);
    }
    double value(ConstVectorRef x) override {
        const Vector r = gap(x);
        return objective_ + multipliers.dot(r) + penalty / 2 * r.squaredNorm();
    }
    void gradient(ConstVectorRef x, VectorRef out) override {
        Vector product(x.size());
        problem_.jacobian_transpose_product(x, multipliers + penalty * gap(x), product);
        problem_.gradient(x, out);
        out += product;
    }
    Regularizer& nonsmooth() override { return *bounds_; }
    double stationarity(ConstVectorRef x, ConstVectorRef gradient, ConstVectorRef /*subgradient*/,
                        double /*step*/) override {
        const auto is_held = (x.array() == problem_.lower.array() && gradient.array() > 0) ||
                             (x.array() == problem_.upper.array() && gradient.array() < 0);
        return is_held.select(0, gradient.array().abs()).maxCoeff();
    }
    bool proceed(const InnerIterate& iterate) override {
        steps.push_back({number, iterate.x});
        return true;
    }

    Vector multipliers;
    double penalty = 1;
    Index number = 0;
    std::vector<Step> steps;

private:
    Problem& problem_;
    std::shared_ptr<Regularizer> bounds_;
    Vector c_;
    double objective_ = 0;
};

std::vector<Step> plain_method(Problem& problem, const Options::Inner& inner, Index subproblems) {
    PlainSubproblem psi(problem);
    const auto solver = make_inner_solver(inner);
    Vector x = problem.start;
    double tolerance = 1e-2;
    double violation = psi.gap(x).lpNorm<Eigen::Infinity>();
    for (psi.number = 1; psi.number <= subproblems; ++psi.number) {
        solver->solve(psi, x, {.tolerance = tolerance});
        const Vector r = psi.gap(x);
        psi.multipliers += psi.penalty * r;
        const double before = std::exchange(violation, r.lpNorm<Eigen::Infinity>());
        if (violation > 0.1 * before) psi.penalty *= 10;
        tolerance = std::max(0.1 * tolerance, 5e-7);
    }
    return psi.steps;
}

}  // namespace

TEST_CASE("the textbook preset is the plain augmented Lagrangian method, iterate for iterate") {
    const int seed = GENERATE(range(0, 8));
    CAPTURE(seed);
    Random random(seed);
    const Planted planted(random, 6, 3);
    FunctionProblem problem = seed == 0 ? hs71(hs71_functions(false)) : planted.problem();
    if (seed > 0) {
        problem.lower.setConstant(planted.x.minCoeff());
        problem.upper.setConstant(planted.x.maxCoeff());
    }
    problem.start = problem.start.cwiseMax(problem.lower).cwiseMin(problem.upper);
    Options options;
    apply_preset(std::filesystem::path(PROXLAG_SOURCE_DIR) / "config/textbook.yaml", options);

    std::vector<Step> steps;
    const Result result = solve(problem, options, {.progress = [&steps](const Progress& progress) {
                                    steps.push_back({progress.outer_iteration, progress.x});
                                    return true;
                                }});
    REQUIRE(result.status == Status::solved);
    CHECK(kkt_error(problem, result) <= 1e-6);
    REQUIRE(result.phases.size() == 2);
    CHECK(result.phases[1].phase == Phase::main);

    const std::vector<Step> expected = plain_method(problem, options.inner, result.outer_iterations);
    REQUIRE(expected.size() >= steps.size());
    for (std::size_t k = 0; k < steps.size(); ++k) {
        CAPTURE(k, steps.size());
        REQUIRE(steps[k].subproblem == expected[k].subproblem);
        REQUIRE(distance(steps[k].x, expected[k].x) < 1e-8);
    }
}

}  // namespace proxlag::test
