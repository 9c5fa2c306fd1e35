// The papers' inequalities along real runs, and each method against the simpler one that it reduces to.
#include "inner_solvers/composite.hpp"

namespace proxlag::test {
namespace {

/// Records PANOC's accepted steps. Its proposals are random, and mostly bad.
class WildDirection final : public Direction {
public:
    std::vector<std::pair<ProxStep, ProxStep>> steps;

    void start(Subproblem&, Index, const InnerRequest&) override {}
    bool propose(Subproblem&, const ProxStep& from, double, VectorRef target) override {
        target = from.x + 30 * (from.x_bar - from.x) +
                 3 * std::sqrt(from.squared_length) * random_.vector(from.x.size());
        return true;
    }
    void accept(const ProxStep& from, const ProxStep& to, double) override { steps.emplace_back(from, to); }

private:
    Random random_{5};
};

/// The direction of section 3.2, which points away from the solution.
class OutwardDirection final : public Direction {
public:
    std::vector<double> points;

    void start(Subproblem&, Index, const InnerRequest&) override {}
    bool propose(Subproblem&, const ProxStep& from, double, VectorRef target) override {
        points.push_back(from.x[0]);
        target = from.x + 9 / (2 * from.step * from.x[0]) * (from.x - from.x_bar);
        return true;
    }
};

/// The conjugate of weight |x|_1, by Moreau's identity.
std::shared_ptr<Regularizer> conjugate_of_l1(double weight) { return terms::box(-weight, weight); }

void require_same_iterates(const std::string& first, const std::string& second) {
    Composite a = Composite::rosenbrock();
    a.g = terms::l1(0.3);
    Composite b = a;
    Vector x = vector_of({-1.2, 1});
    Vector y = x;
    a.run(first, x);
    b.run(second, y);
    REQUIRE(a.iterates.size() > 10);
    REQUIRE(a.iterates.size() == b.iterates.size());
    for (std::size_t k = 0; k < a.iterates.size(); ++k) REQUIRE(a.iterates[k].x == b.iterates[k].x);
}

}  // namespace

TEST_CASE("average with p = 1 and max with M = 0 are monotone") {
    const std::string method = GENERATE("inner.method=pg ", "inner.method=panoc_plus ");
    require_same_iterates(method + "inner.merit=monotone",
                          method + "inner.merit=average inner.merit_weight=1");
    require_same_iterates(method + "inner.merit=monotone", method + "inner.merit=max inner.merit_memory=0");
}

TEST_CASE("quasi-Newton directions with no memory are no direction") {
    require_same_iterates("inner.direction=none", "inner.direction=lbfgs inner.memory=0");
    require_same_iterates("inner.direction=none", "inner.direction=anderson inner.memory=0");
}

TEST_CASE("PANOC+ with no direction is proximal gradient with a halving stepsize") {
    Composite problem = Composite::lasso(3, 1);
    Vector x = Vector::Zero(10);
    Vector point = x;
    problem.run("inner.direction=none inner.first_step=1", x, 1e-3);
    double step = 1;
    Vector next(10);
    for (const Composite::Iterate& iterate : problem.iterates) {
        for (;; step /= 2) {
            problem.g->prox(point - step * problem.slope(point), step, next);
            const Vector move = next - point;
            if (problem.smooth(next) <= problem.smooth(point) + problem.slope(point).dot(move) +
                                            0.95 / (2 * step) * move.squaredNorm())
                break;
        }
        REQUIRE(iterate.step == step);
        REQUIRE(distance(iterate.x, next) < 1e-12);
        point = next;
    }
}

TEST_CASE("pg meets its descent inequality, and its merit is the paper's") {
    const std::string merit = GENERATE("monotone", "average", "max");
    Composite problem = Composite::rosenbrock();
    problem.g = terms::lp(0.1, 0.5);
    Vector x = vector_of({-1.2, 1});
    REQUIRE(problem.run("inner.method=pg inner.alpha=0.5 inner.merit=" + merit, x).status ==
            InnerStatus::converged);
    const std::vector<Composite::Iterate>& run = problem.iterates;
    bool rose = false;
    for (std::size_t k = 5; k + 1 < run.size(); ++k) {
        const double value = problem.smooth(run[k].x) + problem.g->value(run[k].x);
        REQUIRE(value <=
                run[k - 1].merit - 0.5 / (2 * run[k].step) * (run[k].x - run[k - 1].x).squaredNorm() + 1e-13);
        const double largest =
            std::ranges::max_element(&run[k - 5], &run[k + 1], {}, &Composite::Iterate::value)->value;
        REQUIRE(run[k].merit == Approx(merit == "max"       ? largest
                                       : merit == "average" ? 0.8 * run[k - 1].merit + 0.2 * value
                                                            : value)
                                    .epsilon(1e-12));
        rose = rose || value > run[k - 1].value + 1e-9;
    }
    CHECK(rose == (merit != "monotone"));
}

TEST_CASE("PANOC+ meets the inequalities of its Lemma 4.2 whatever the directions") {
    Composite problem = Composite::rosenbrock();
    problem.g = terms::l1(0.1);
    Vector x = vector_of({-1.2, 1});
    const auto direction = std::make_shared<WildDirection>();
    REQUIRE(problem.run("inner.merit=monotone", x, 1e-5, direction).status == InnerStatus::converged);
    const auto envelope = [&](const ProxStep& at) {
        const Vector move = at.x_bar - at.x;
        return problem.smooth(at.x) + problem.slope(at.x).dot(move) + move.squaredNorm() / (2 * at.step) +
               problem.g->value(at.x_bar);
    };
    const auto margin = [](const ProxStep& at) {
        return 0.05 / (2 * at.step) * (at.x_bar - at.x).squaredNorm();
    };
    for (const auto& [from, to] : direction->steps) {
        REQUIRE(problem.smooth(to.x_bar) + problem.g->value(to.x_bar) <= envelope(to) - margin(to) + 1e-13);
        REQUIRE(envelope(to) <= envelope(from) - 0.5 * margin(from) + 1e-13);
        REQUIRE(to.step <= from.step);
    }
}

TEST_CASE("without a global Lipschitz constant PANOC diverges as 4^k and PANOC+ converges") {
    Composite problem;
    problem.smooth = [](ConstVectorRef x) { return 2.0 / 9 * std::pow(std::abs(x[0]), 3); };
    problem.slope = [](ConstVectorRef x) { return Vector(2.0 / 3 * std::abs(x[0]) * x); };
    const std::string settings =
        "inner.merit=monotone inner.alpha=0.5925925925925926 inner.first_step=0.9 inner.method=";
    Vector x = vector_of({1});
    CHECK(problem.run(settings + "panoc_plus", x, 1e-6, std::make_shared<OutwardDirection>()).status ==
          InnerStatus::converged);
    CHECK(std::abs(x[0]) < 2e-3);

    const auto direction = std::make_shared<OutwardDirection>();
    x[0] = 1;
    problem.stop_after = 20;
    problem.run(settings + "panoc", x, 1e-6, direction);
    REQUIRE(direction->points.size() == 20);
    for (int k = 0; k < 20; ++k) CHECK(direction->points[k] == Approx(std::pow(4, k)));
}

TEST_CASE("adapg follows its stepsize rule and decreases its Lyapunov function, with no values") {
    const auto pair = GENERATE(table<double, double>(
        {{10.0 / 9, 5.0 / 6}, {1.6, 0.96}, {5.0 / 3, 5.0 / 6}, {1.5, 0.75}, {1, 0.5}, {2.5, 1}}));
    const double q = std::get<0>(pair);
    const double r = std::get<1>(pair);
    Composite problem = Composite::lasso(4, 1);
    Options options = options_of("inner.method=adapg");
    options.inner.adapg = {q, r, false};
    Vector solution = Vector::Ones(10);
    REQUIRE(make_inner_solver(options.inner)->solve(problem, solution, {.tolerance = 1e-12}).status ==
            InnerStatus::converged);
    CHECK(problem.values == 0);
    const std::vector<Composite::Iterate>& run = problem.iterates;
    const auto excess = [&](const Vector& x) {
        return problem.smooth(x) + problem.g->value(x) - problem.smooth(solution) -
               problem.g->value(solution);
    };
    const auto lyapunov = [&](std::size_t k) {
        return 0.5 * (run[k].x - solution).squaredNorm() +
               (q / r - 1) / 2 * (run[k].x - run[k - 1].x).squaredNorm() +
               run[k].step * (1 + q * run[k].step / run[k - 1].step) * excess(run[k - 1].x);
    };
    for (std::size_t k = 1; k < 30; ++k) {
        const Vector move = run[k].x - run[k - 1].x;
        const Vector change = problem.slope(run[k].x) - problem.slope(run[k - 1].x);
        const double step = run[k].step;
        const double bracket = std::pow(step * change.norm() / move.norm(), 2) +
                               2 * step * change.dot(move) / move.squaredNorm() * (r - 1) - (2 * r - 1);
        REQUIRE(run[k + 1].step == Approx(step * std::sqrt(std::min(1 / q + step / run[k - 1].step,
                                                                    (1 - r / q) / std::max(bracket, 0.0)))));
        REQUIRE(lyapunov(k + 1) <= lyapunov(k) + 1e-13);
    }
}

TEST_CASE("varying adapg's parameters lets the stepsize grow faster") {
    // While the stepsize is far below 1 / L, only the bound (1 + q ratio) / next q holds it back.
    const auto sixth_step = [](const std::string& varying) {
        Composite problem = Composite::lasso(2, 0.3);
        problem.stop_after = 8;
        Vector x = Vector::Ones(10);
        problem.run("inner.method=adapg inner.first_step=1e-7 inner.adapg.varying=" + varying, x);
        return problem.iterates.at(6).step;
    };
    CHECK(sixth_step("true") > 1.5 * sixth_step("false"));
}

TEST_CASE("a direction with memory needs far fewer steps than none on an ill-conditioned quadratic") {
    const Vector curvatures = vector_of({1, 10, 100, 1000});
    Composite problem;
    problem.smooth = [&](ConstVectorRef x) { return x.dot(curvatures.cwiseProduct(x)) / 2; };
    problem.slope = [&](ConstVectorRef x) { return Vector(curvatures.cwiseProduct(x)); };
    const auto steps = [&](const std::string& direction) {
        Vector x = Vector::Ones(4);
        return problem.run("inner.direction=" + direction, x, 1e-4).iterations;
    };
    CHECK(10 * steps(GENERATE("lbfgs", "anderson")) < steps("none"));
}

TEST_CASE("adapg says when it meets a nonconvex function") {
    Model model;
    const Expression x = model.variable("x", {}, {.start = 0.1});
    model.minimize(cos(x));
    CHECK_THAT(solve(*model.build(), options_of("inner.method=adapg")).message, Contains("not convex"));
}

TEST_CASE("AdaAMA is adapg on the dual") {
    // psi1 = |x - b|^2 / 2 and psi2 = |.|_1, so the dual is |A'y|^2 / 2 - <A b, y> on a box.
    Random random(6);
    const Matrix a = random.matrix(7, 5);
    const Vector b = 3 * random.vector(5);
    Composite dual;
    dual.slope = [&](ConstVectorRef y) { return Vector(a * (a.transpose() * y - b)); };
    dual.g = conjugate_of_l1(1);
    dual.stop_after = 25;
    Vector y = Vector::Zero(7);
    const bool varying = GENERATE(false, true);
    dual.run(std::string("inner.method=adapg inner.first_step=0.05 inner.adapg.varying=") +
                 (varying ? "true" : "false"),
             y, 0);

    AdaAma method({[&](ConstVectorRef slope, VectorRef x) { x = b - slope; }, terms::l1(1), a.sparseView()},
                  {.varying = varying});
    method.start(Vector::Zero(7), 0.05);
    for (const Composite::Iterate& iterate : dual.iterates) {
        method.step();
        REQUIRE(distance(method.y(), iterate.x) < 1e-8);
    }
    REQUIRE(method.solve(1e-10));
    CHECK(method.gap() < 1e-8);
}

}  // namespace proxlag::test
