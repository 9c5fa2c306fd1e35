#pragma once

#include "support/helpers.hpp"

namespace proxlag::test {

/// A problem (P) from lambdas, which records the iterates.
class Composite final : public Subproblem {
public:
    struct Iterate {
        Vector x;
        double value, merit, residual, step;
    };

    std::function<double(ConstVectorRef)> smooth;
    std::function<Vector(ConstVectorRef)> slope;
    std::shared_ptr<Regularizer> g = terms::box(-infinity, infinity);
    Index stop_after = std::numeric_limits<Index>::max();
    Index values = 0;
    std::vector<Iterate> iterates;

    /// |A x - b|^2 / 2 + weight |x|_1, with random data.
    static Composite lasso(unsigned seed, double weight) {
        Random random(seed);
        const Matrix a = random.matrix(15, 10);
        const Vector b = random.vector(15);
        Composite problem;
        problem.smooth = [=](ConstVectorRef x) { return 0.5 * (a * x - b).squaredNorm(); };
        problem.slope = [=](ConstVectorRef x) { return Vector(a.transpose() * (a * x - b)); };
        problem.g = terms::l1(weight);
        return problem;
    }

    static Composite rosenbrock() {
        Composite problem;
        problem.smooth = [](ConstVectorRef x) {
            return std::pow(1 - x[0], 2) + 10 * std::pow(x[1] - x[0] * x[0], 2);
        };
        problem.slope = [](ConstVectorRef x) {
            return vector_of({2 * (x[0] - 1) - 40 * x[0] * (x[1] - x[0] * x[0]), 20 * (x[1] - x[0] * x[0])});
        };
        return problem;
    }

    /// Solves from x, and leaves the answer there.
    InnerResult run(const std::string& settings, Vector& x, double tolerance = 1e-7,
                    std::shared_ptr<Direction> direction = nullptr) {
        iterates.clear();
        return make_inner_solver(options_of(settings).inner, std::move(direction))
            ->solve(*this, x, {.tolerance = tolerance});
    }

    double value(ConstVectorRef x) override {
        ++values;
        return smooth(x);
    }
    void gradient(ConstVectorRef x, VectorRef out) override { out = slope(x); }
    Regularizer& nonsmooth() override { return *g; }
    bool proceed(const InnerIterate& iterate) override {
        iterates.push_back({iterate.x, iterate.value, iterate.merit, iterate.residual, iterate.step});
        return iterate.iteration < stop_after;
    }
};

}  // namespace proxlag::test
