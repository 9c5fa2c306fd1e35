// One suite for every generalised Jacobian, against differences of its prox.
#include "support/helpers.hpp"

namespace proxlag::test {
namespace {

struct Differentiated {
    std::string name;
    Index size;
    std::shared_ptr<Regularizer> term;
    std::shared_ptr<Set> set{};
};

std::vector<Differentiated> differentiated() {
    return {{"group l2", 9, terms::group_l2(1.2, 3)},
            {"ball", 9, terms::ball(1.5, 3)},
            {"sphere", 8, terms::sphere(1.5, 4)},
            {"simplex", 8, terms::simplex(1.5, 4)},
            {"nuclear norm, tall", 15, terms::nuclear_norm(1.2, 5, 3)},
            {"nuclear norm, wide", 15, terms::nuclear_norm(1.2, 3, 5)},
            {"rank", 12, terms::rank(2, 4, 3)},
            {"semidefinite term", 16, terms::positive_semidefinite(4)},
            {"largest eigenvalue", 16, terms::largest_eigenvalue(1.5, 4)},
            {"second-order cone", 3, nullptr, sets::second_order_cone()},
            {"semidefinite cone", 9, nullptr, sets::positive_semidefinite(3)}};
}

}  // namespace

TEST_CASE("a generalised Jacobian matches differences of its prox, and is symmetric") {
    const Differentiated tested = GENERATE(from_range(differentiated()));
    CAPTURE(tested.name);
    const Index n = tested.size;
    REQUIRE((tested.term ? tested.term->has_prox_jacobian() : tested.set->has_projection_jacobian()));
    const auto multiply = [&](const ProxPoint& point, ConstVectorRef v, VectorRef out) {
        tested.term ? tested.term->multiply_prox_jacobian(point, v, out)
                    : tested.set->multiply_projection_jacobian(point.z, v, out);
    };
    Random random(3);
    for (int trial = 0; trial < 30; ++trial) {
        const Vector lower = Vector::Constant(n, trial % 3 == 0 ? -infinity : trial % 3 == 1 ? 0 : -0.4);
        const Vector upper = Vector::Constant(n, trial % 3 == 2 ? 0.9 : infinity);
        const bool bounded = trial % 3 != 0;
        if (bounded && !(tested.term && tested.term->accepts_bounds(lower, upper))) continue;
        const double step = random.uniform(0.3, 1.5);
        const auto prox = [&](const Vector& z) {
            Vector x(n);
            if (tested.set) {
                tested.set->project(z, x);
            } else {
                bounded ? tested.term->bounded_prox(z, step, lower, upper, x) : tested.term->prox(z, step, x);
            }
            return x;
        };
        const Vector z = random.vector(n);
        const Vector x = prox(z);
        Matrix products(n, n);
        Matrix differences(n, n);
        for (Index j = 0; j < n; ++j) {
            const Vector unit = Vector::Unit(n, j);
            differences.col(j) = (prox(z + 1e-6 * unit) - prox(z - 1e-6 * unit)) / 2e-6;
            multiply({z, x, lower, upper, step}, unit, products.col(j));
        }
        CAPTURE(trial);
        REQUIRE((products - differences).norm() < 1e-6);
        REQUIRE((products - products.transpose()).norm() < 1e-10);

        // At zero all kinks and ties meet.
        const Vector zero = Vector::Zero(n);
        Vector product(n);
        multiply({zero, prox(zero), lower, upper, step}, z, product);
        REQUIRE(product.allFinite());
    }
}

}  // namespace proxlag::test
