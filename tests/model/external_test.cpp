#include "support/helpers.hpp"

namespace proxlag::test {
namespace {

/// (u0 u1, sin u0 + u2^2), with the derivatives whose bits are set.
ExternalFunction twisted_function(unsigned derivatives) {
    const auto jacobian_at = [](ConstVectorRef u) {
        return (Eigen::Matrix<double, 2, 3>() << u[1], u[0], 0, std::cos(u[0]), 0, 2 * u[2]).finished();
    };
    ExternalFunction function{.name = "twist", .shape = 2};
    function.value = [](ConstVectorRef u, VectorRef out) {
        out << u[0] * u[1], std::sin(u[0]) + u[2] * u[2];
    };
    if ((derivatives & 1U) != 0)
        function.jacobian = [=](ConstVectorRef u, VectorRef out) {
            out = jacobian_at(u).transpose().reshaped();
        };
    if ((derivatives & 2U) != 0) {
        function.jacobian_product = [=](ConstVectorRef u, ConstVectorRef v, VectorRef out) {
            out = jacobian_at(u) * v;
        };
    }
    if ((derivatives & 4U) != 0) {
        function.jacobian_transpose_product = [=](ConstVectorRef u, ConstVectorRef w, VectorRef out) {
            out = jacobian_at(u).transpose() * w;
        };
    }
    if ((derivatives & 8U) != 0) {
        function.hessian_product = [](ConstVectorRef u, ConstVectorRef w, ConstVectorRef v, VectorRef out) {
            out << w[0] * v[1] - w[1] * std::sin(u[0]) * v[0], w[0] * v[0], 2 * w[1] * v[2];
        };
    }
    return function;
}

std::unique_ptr<ModelProblem> model_around(const std::function<Expression(const Expression&)>& function) {
    Model model;
    const Expression x = model.variable("x", 3, {.lower = 0.1, .start = 1});
    const Expression values = function(exp(x / 3));
    model.minimize(sum_squares(x - 0.5) + square(values[0] - 2));
    model.constrain("cap", values[1] * x[0] <= 1);
    return model.build();
}

}  // namespace

TEST_CASE("an external function with any of its derivatives gives the answer of its formula") {
    const auto formula = model_around([](const Expression& u) {
        return stack({u[0] * u[1], sin(u[0]) + square(u[2])});
    });
    const Result expected = solve(*formula, options_of("tolerance=1e-9"));
    for (unsigned derivatives = 0; derivatives < 16; ++derivatives) {
        CAPTURE(derivatives);
        const auto problem =
            model_around([&](const Expression& u) { return external(twisted_function(derivatives), {u}); });
        const Result result = solve(*problem);
        CHECK(result.status == Status::solved);
        CHECK(distance(result.x, expected.x) < 1e-5);
        CHECK(distance(result.multipliers, expected.multipliers) < 1e-4);
    }
}

TEST_CASE("the exception of an external function reaches the caller") {
    ExternalFunction function = twisted_function(0);
    function.value = [](ConstVectorRef, const VectorRef&) { throw std::runtime_error("no licence"); };
    const auto problem = model_around([&](const Expression& u) { return external(function, {u}); });
    CHECK_THROWS_WITH(solve(*problem), "no licence");
}

TEST_CASE("a linear operator's adjoint is checked") {
    Model model;
    const Expression x = model.variable("x", 1000);
    ExternalFunction reversal{.name = "reversal", .shape = 1000, .is_linear = true};
    reversal.value = [](ConstVectorRef u, VectorRef out) { out = u.reverse(); };
    CHECK_THROWS_WITH(external(reversal, {x}), Contains("without its adjoint"));
    reversal.jacobian_transpose_product = [](ConstVectorRef, ConstVectorRef w, VectorRef out) { out = w; };
    CHECK_THROWS_WITH(external(reversal, {x}), Contains("the adjoint of 'reversal' does not match"));
    reversal.jacobian_transpose_product = [](ConstVectorRef, ConstVectorRef w, VectorRef out) {
        out = w.reverse();
    };
    const Vector data = Vector::LinSpaced(1000, 0, 1);
    model.minimize(sum_squares(external(reversal, {x}) - data));
    CHECK(distance(solve(*model.build()).x, data.reverse()) < 1e-6);
}

}  // namespace proxlag::test
