#include "support/kernels.hpp"

#include "support/helpers.hpp"
#include "support/workers.hpp"

namespace proxlag::test {

TEST_CASE("vector kernels agree with Eigen at every length, and see an undefined entry anywhere") {
    Random random(1);
    for (Index size = 1; size < 40; ++size) {
        Vector a = random.vector(size);
        const Vector b = random.vector(size);
        REQUIRE(kernels::dot(a.data(), b.data(), size) == Approx(a.dot(b)).margin(1e-13));
        REQUIRE(kernels::max_norm(a.data(), size) == a.cwiseAbs().maxCoeff());
        REQUIRE(kernels::all_finite(a.data(), size));
        for (double& entry : a) {
            const double kept = std::exchange(entry, std::nan(""));
            REQUIRE(std::isnan(kernels::max_norm(a.data(), size)));
            entry = infinity;
            REQUIRE(!kernels::all_finite(a.data(), size));
            entry = kept;
        }
    }
}

TEST_CASE("the fused forward-backward step is the prox of the gradient step, on any number of threads") {
    const Index size = GENERATE(1, 13, 60001);
    Random random(2);
    const Vector lower = -random.vector(size).cwiseAbs();
    const Vector upper = Vector::Constant(size, 0.4);
    ProxStep point{random.vector(size), random.vector(size), Vector(size), Vector(size), 0.3};
    const Vector forward = point.x - 0.3 * point.gradient;
    const Vector expected = (forward.array().sign() * (forward.array().abs() - 0.15).max(0) / 1.6)
                                .matrix()
                                .cwiseMax(lower)
                                .cwiseMin(upper);

    kernels::forward_backward({.l1 = 0.5, .l2 = 2}, lower.data(), upper.data(), point);
    CHECK(distance(point.x_bar, expected) < 1e-12);
    CHECK(distance(point.subgradient, (forward - expected) / 0.3) < 1e-11);
    CHECK(point.bar_nonsmooth == Approx(0.5 * expected.lpNorm<1>() + expected.squaredNorm()));
    CHECK(point.slope == Approx(point.gradient.dot(expected - point.x)));
    CHECK(point.squared_length == Approx((expected - point.x).squaredNorm()));

    const double alone = point.envelope();
    Workers workers(2);
    const auto scope = Workers::scope(&workers);
    kernels::forward_backward({.l1 = 0.5, .l2 = 2}, lower.data(), upper.data(), point);
    CHECK(point.envelope() == alone);
}

}  // namespace proxlag::test
