// A term that tells nothing but its prox gets Newton steps.
#include "problem/prox_probe.hpp"
#include "support/problems.hpp"

namespace proxlag::test {
namespace {

class OnlyProx final : public Regularizer {
public:
    explicit OnlyProx(std::shared_ptr<Regularizer> term) : term_(std::move(term)) {}

    double value(ConstVectorRef x) override { return term_->value(x); }
    double prox(ConstVectorRef z, double step, VectorRef x) override { return term_->prox(z, step, x); }
    [[nodiscard]] bool is_convex() const override { return term_->is_convex(); }

private:
    std::shared_ptr<Regularizer> term_;
};

/// weight times the sum of -log(x), or of the distance from [2, 3].
class Handwritten final : public Regularizer {
public:
    Handwritten(bool is_barrier, double weight) : is_barrier_(is_barrier), weight_(weight) {}

    double value(ConstVectorRef x) override {
        if (!is_barrier_) return weight_ * (x - x.cwiseMax(2).cwiseMin(3)).lpNorm<1>();
        return x.minCoeff() > 0 ? -weight_ * x.array().log().sum() : infinity;
    }
    double prox(ConstVectorRef z, double step, VectorRef x) override {
        const double reach = step * weight_;
        x = z - (z - z.cwiseMax(2).cwiseMin(3)).cwiseMax(-reach).cwiseMin(reach);
        const Eigen::ArrayXd half = (z.array().abs() + (z.array().square() + 4 * reach).sqrt()) / 2;
        if (is_barrier_) x = (z.array() > 0).select(half, reach / half);
        return value(x);
    }
    [[nodiscard]] bool is_convex() const override { return true; }

private:
    bool is_barrier_;
    double weight_;
};

Result solve_fit_with(const std::shared_ptr<Regularizer>& term, const std::string& settings = "") {
    Random random(7);
    const Matrix data = random.matrix(30, 20) * Vector::LinSpaced(20, 0.1, 3).asDiagonal();
    FunctionProblem problem =
        quadratic_program(data.transpose() * data, 10 * random.vector(20), random.matrix(4, 20));
    problem.constraint_lower.setOnes();
    problem.constraint_upper.setOnes();
    problem.add_nonsmooth(term);
    return solve(problem, options_of(settings));
}

}  // namespace

TEST_CASE("a prox shows whether its term is separable") {
    CHECK(seems_separable(*terms::l1(2), 10));
    CHECK(seems_separable(*terms::l0(1), 10));
    CHECK_FALSE(seems_separable(*terms::simplex(1), 10));
    CHECK_FALSE(seems_separable(*terms::cardinality(3), 10));
}

TEST_CASE("a prox shows its term's slopes, curvatures and kinks") {
    const double weight = GENERATE(1e-3, 1.0, 1e4);
    ProxProbe probe(3);
    Handwritten zone(false, weight);
    probe.restart(zone);
    const Vector x = vector_of({1, 3, 5});
    std::vector<Piece> pieces = probe.pieces(x);
    CHECK(pieces[0].slope - pieces[0].kink == Approx(-weight));
    CHECK(pieces[1].kink_at == Approx(3));
    CHECK(pieces[1].kink == Approx(weight / 2));
    CHECK(pieces[2].slope + pieces[2].kink == Approx(weight));
    Handwritten barrier(true, weight);
    probe.restart(barrier);
    pieces = probe.pieces(x);
    for (Index j = 0; j < 3; ++j) {
        CHECK(pieces[j].slope == Approx(-weight / x[j]));
        CHECK(pieces[j].curvature == Approx(weight / x[j] / x[j]).epsilon(0.01));
    }
}

TEST_CASE("a separable term that tells only its prox is solved in few Newton steps") {
    const auto term =
        GENERATE(as<std::shared_ptr<Regularizer>>(), terms::l1(3), std::make_shared<Handwritten>(false, 3),
                 std::make_shared<Handwritten>(true, 3));
    const Result result = solve_fit_with(std::make_shared<OnlyProx>(term));
    const Result reference = solve_fit_with(term, "inner.direction=lbfgs");
    REQUIRE(reference.status == Status::solved);
    CHECK(result.status == Status::solved);
    CHECK(distance(result.x, reference.x) < 1e-4);
    CHECK(result.iterations < 40);
}

}  // namespace proxlag::test
