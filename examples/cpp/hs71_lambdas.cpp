// Problem 71 of Hock and Schittkowski, from lambdas with first derivatives only.
#include <iomanip>
#include <iostream>

#include <proxlag/proxlag.hpp>

using proxlag::ConstVectorRef;
using proxlag::VectorRef;

int main() {
    proxlag::Functions functions;
    functions.objective = [](ConstVectorRef x) { return x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]; };
    functions.gradient = [](ConstVectorRef x, VectorRef out) {
        const double sum = x[0] + x[1] + x[2];
        out << x[3] * (x[0] + sum), x[0] * x[3], x[0] * x[3] + 1, x[0] * sum;
    };
    functions.constraints = [](ConstVectorRef x, VectorRef out) { out << x.prod(), x.squaredNorm(); };
    functions.jacobian_transpose_product = [](ConstVectorRef x, ConstVectorRef v, VectorRef out) {
        out = v[0] * x.prod() * x.cwiseInverse() + v[1] * 2 * x;
    };

    proxlag::FunctionProblem problem(4, 2, functions);
    problem.start << 1, 5, 5, 1;
    problem.lower.setConstant(1);
    problem.upper.setConstant(5);
    problem.constraint_lower << 25, 40;
    problem.constraint_upper << proxlag::infinity, 40;

    proxlag::Options options;
    options.tolerance = options.constraint_tolerance = 1e-9;
    const proxlag::Result result = proxlag::solve(problem, options);
    std::cout << to_string(result.status) << ", objective " << std::setprecision(9) << result.objective
              << '\n';
    return result.status == proxlag::Status::solved ? 0 : 1;
}
