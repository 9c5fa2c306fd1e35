// Model predictive control of a pendulum, with the modelling API. The state is a parameter, so each
// step is a warm-started solve of the same problem.
#include <cmath>
#include <iostream>

#include <proxlag/proxlag.hpp>

int main() {
    constexpr int horizon = 30;
    constexpr double h = 0.1;

    proxlag::Model model;
    const auto state = model.parameter("state", proxlag::Vector::Zero(2));
    const auto angle = model.variable("angle", horizon + 1);
    const auto speed = model.variable("speed", horizon + 1);
    const auto torque = model.variable("torque", horizon, {.lower = -1.5, .upper = 1.5});
    model.minimize(sum_squares(angle) + 0.1 * sum_squares(speed) + 0.01 * sum_squares(torque));
    model.constrain("start", proxlag::stack({angle[0], speed[0]}) == state);
    for (int k = 0; k < horizon; ++k) {
        model.constrain("turn", angle[k + 1] == angle[k] + h * speed[k]);
        model.constrain("fall", speed[k + 1] == speed[k] + h * (sin(angle[k]) + torque[k]));
    }
    const auto problem = model.build();

    proxlag::Solver solver(*problem);
    proxlag::Result result = solver.solve();
    Eigen::Vector2d now(1, 0);
    for (int step = 0; step < 80; ++step) {
        problem->set_parameter("state", now);
        result = solver.solve(result);
        if (result.status != proxlag::Status::solved) return 1;
        now += h * Eigen::Vector2d(now[1], std::sin(now[0]) + problem->value_of("torque", result.x)(0));
    }
    std::cout << "final angle " << std::fixed << std::abs(now[0]) << '\n';
}
