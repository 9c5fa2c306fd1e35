// An inner solver and a tolerance policy written outside the library, under its outer loop.
#include <iostream>

#include <proxlag/proxlag.hpp>

using namespace proxlag;

/// Beck and Teboulle's accelerated proximal gradient method, restarted when momentum turns uphill.
class Fista final : public InnerSolver {
public:
    InnerResult solve(Subproblem& problem, VectorRef x, const InnerRequest& request) override {
        Vector ahead = x;
        Vector gradient(x.size());
        Vector next(x.size());
        double step = 1;
        double momentum_age = 0;
        InnerResult result{.status = InnerStatus::iteration_limit};
        while (result.iterations++ < request.max_iterations) {
            const double value = problem.value(ahead);
            problem.gradient(ahead, gradient);
            const double allowance = problem.round_off(value);
            for (;; step /= 2) {
                problem.nonsmooth().prox(ahead - step * gradient, step, next);
                const Vector move = next - ahead;
                if (problem.value(next) <=
                    value + gradient.dot(move) + move.squaredNorm() / (2 * step) + allowance)
                    break;
            }
            const Vector subgradient = (ahead - next) / step - gradient;
            problem.gradient(next, gradient);
            result.residual = problem.stationarity(next, gradient, subgradient, step);

            momentum_age = (ahead - next).dot(next - x) > 0 ? 0 : momentum_age + 1;
            ahead = next + momentum_age / (momentum_age + 3) * (next - x);
            x = next;
            if (!problem.proceed({result.iterations, x, value, value, result.residual, step}))
                return {InnerStatus::stopped, result.iterations, result.residual};
            if (result.residual <= request.tolerance)
                return {InnerStatus::converged, result.iterations, result.residual};
        }
        return result;
    }
};

/// The tolerance of subproblem k is 1 / k^6.
class PolynomialTolerance final : public TolerancePolicy {
public:
    double first(double /*final_tolerance*/, double /*penalty*/) override { return 1; }
    double next(const OuterState& state, double /*penalty*/) override {
        return std::pow(state.iteration + 1, -6);
    }
};

int main() {
    // The point of the plane x + y + z = 2 nearest to (3, 1, 0), with an l1 cost: (2, 0, 0).
    Model model;
    const Expression x = model.variable("x", 3);
    model.minimize(sum_squares(x - Vector{{3, 1, 0}}) / 2);
    model.add_nonsmooth(x, terms::l1(0.75));
    model.constrain("plane", sum(x) == 2);

    const Result result = solve(*model.build(), {},
                                {.inner_solver = std::make_shared<Fista>(),
                                 .tolerance_policy = std::make_shared<PolynomialTolerance>()});
    std::cout << to_string(result.status) << ", objective " << std::fixed << result.objective << '\n';
    return result.status == Status::solved ? 0 : 1;
}
