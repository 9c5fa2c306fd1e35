// Vectors and matrices cross into the library and back, and are freed on the other side.
#include <iostream>

#include <proxlag/files.hpp>
#include <proxlag/proxlag.hpp>

int main(int /*argc*/, char** argv) {
    const Eigen::MatrixXd root = Eigen::MatrixXd::Random(41, 41);
    const Eigen::MatrixXd target = root * root.transpose();
    proxlag::Model model;
    const proxlag::Expression x = model.variable("X", {41, 41});
    model.minimize(sum_squares(x - target));
    model.add_nonsmooth(x, proxlag::terms::positive_semidefinite(41));
    const auto problem = model.build();
    problem->start = Eigen::VectorXd::Ones(41 * 41);
    const double error = (problem->value_of("X", proxlag::solve(*problem).x) - target).norm();

    const double objective = proxlag::solve(*proxlag::read_problem(argv[1]).problem).objective;
    std::cout << "error " << error << ", objective " << objective << '\n';
    return error < 1e-4 && std::abs(objective - 17) < 1e-4 ? 0 : 1;
}
