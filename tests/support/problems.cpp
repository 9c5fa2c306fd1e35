#include "support/problems.hpp"

namespace proxlag::test {
namespace {

/// Chooses an interval around `value` and a multiplier that is optimal for it.
void plant(Random& random, double value, double& lower, double& upper, double& multiplier) {
    const int kind = random.integer(0, 6);
    const double size = random.uniform(0.5, 2);
    lower = kind <= 1 ? value : kind % 2 == 0 ? value - size : -infinity;
    upper = kind == 0 || kind == 2 ? value : kind % 3 == 0 ? value + size : infinity;
    multiplier = kind == 1 ? -size : kind <= 2 ? size : 0;
}

}  // namespace

Functions hs71_functions(bool second_order) {
    Functions functions;
    functions.objective = [](ConstVectorRef x) { return x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]; };
    functions.gradient = [](ConstVectorRef x, VectorRef out) {
        out << x[3] * (2 * x[0] + x[1] + x[2]), x[0] * x[3], x[0] * x[3] + 1, x[0] * (x[0] + x[1] + x[2]);
    };
    functions.constraints = [](ConstVectorRef x, VectorRef out) { out << x.prod(), x.squaredNorm(); };
    functions.jacobian_transpose_product = [](ConstVectorRef x, ConstVectorRef v, VectorRef out) {
        for (Index j = 0; j < 4; ++j) out[j] = v[0] * x.prod() / x[j] + 2 * v[1] * x[j];
    };
    if (!second_order) return functions;
    functions.jacobian = [](ConstVectorRef x, VectorRef entries) {
        entries << x.prod() * x.cwiseInverse(), 2 * x;
    };
    functions.hessian = [](ConstVectorRef x, double weight, ConstVectorRef y, VectorRef entries) {
        entries << 2 * x[3], x[3], 0, x[3], 0, 0, 2 * x[0] + x[1] + x[2], x[0], x[0], 0;
        entries *= weight;
        for (Index i = 0, k = 0; i < 4; ++i) {
            for (Index j = 0; j <= i; ++j)
                entries[k++] += i == j ? 2 * y[1] : y[0] * x.prod() / (x[i] * x[j]);
        }
    };
    return functions;
}

FunctionProblem hs71(const Functions& functions) {
    FunctionProblem problem(4, 2, functions);
    problem.start = vector_of({1, 5, 5, 1});
    problem.lower.setConstant(1);
    problem.upper.setConstant(5);
    problem.constraint_lower = vector_of({25, 40});
    problem.constraint_upper = vector_of({infinity, 40});
    return problem;
}

FunctionProblem quadratic_program(const Matrix& hessian, const Vector& slope, const Matrix& rows) {
    const Index n = slope.size();
    Functions functions;
    functions.objective = [=, product = Vector(n)](ConstVectorRef x) mutable {
        product.noalias() = hessian * x;
        return x.dot(0.5 * product + slope);
    };
    functions.gradient = [=](ConstVectorRef x, VectorRef out) {
        out.noalias() = hessian * x;
        out += slope;
    };
    functions.hessian = [=](ConstVectorRef, double weight, ConstVectorRef, VectorRef entries) {
        for (Index i = 0, k = 0; i < n; ++i) {
            for (Index j = 0; j <= i; ++j) entries[k++] = weight * hessian.data()[i * n + j];
        }
    };
    if (rows.rows() == 0) return {n, 0, functions};
    functions.constraints = [=](ConstVectorRef x, VectorRef out) { out.noalias() = rows * x; };
    functions.jacobian_transpose_product = [=](ConstVectorRef, ConstVectorRef v, VectorRef out) {
        out.noalias() = rows.transpose() * v;
    };
    functions.jacobian = [by_rows = Vector(rows.transpose().reshaped())](ConstVectorRef, VectorRef entries) {
        entries = by_rows;
    };
    return {n, rows.rows(), functions};
}

Planted::Planted(Random& random, Index variables, Index constraints)
    : rows(random.matrix(constraints, variables)),
      x(random.vector(variables)),
      y(constraints),
      bound_multipliers(variables),
      lower(variables),
      upper(variables),
      row_lower(constraints),
      row_upper(constraints) {
    const Matrix root = random.matrix(variables, variables);
    hessian = root.transpose() * root / variables + Matrix::Identity(variables, variables);
    const Vector c = rows * x;
    for (Index j = 0; j < variables; ++j) plant(random, x[j], lower[j], upper[j], bound_multipliers[j]);
    for (Index i = 0; i < constraints; ++i) plant(random, c[i], row_lower[i], row_upper[i], y[i]);
    slope = -(hessian * x + rows.transpose() * y + bound_multipliers);
}

FunctionProblem Planted::problem() const {
    FunctionProblem problem = quadratic_program(hessian, slope, rows);
    problem.lower = lower;
    problem.upper = upper;
    problem.constraint_lower = row_lower;
    problem.constraint_upper = row_upper;
    return problem;
}

double kkt_error(Problem& problem, const Result& result) {
    const Vector& x = result.x;
    Vector c(problem.constraint_count());
    Vector gradient(x.size());
    Vector product = Vector::Zero(x.size());
    problem.objective_and_constraints(x, c);
    problem.gradient(x, gradient);
    const double scale = std::max(1.0, gradient.cwiseAbs().maxCoeff());
    if (c.size() > 0) problem.jacobian_transpose_product(x, result.multipliers, product);
    const Vector bound_multipliers = result.upper_bound_multipliers - result.lower_bound_multipliers;
    double error = distance(gradient + product, -bound_multipliers) / scale;
    const auto check = [&](double value, double lower, double upper, double multiplier) {
        const double slack = multiplier > 0 ? upper - value : multiplier < 0 ? value - lower : 0;
        error = std::max({error, lower - value, value - upper, std::abs(multiplier) * slack / scale});
    };
    for (Index j = 0; j < x.size(); ++j)
        check(x[j], problem.lower[j], problem.upper[j], bound_multipliers[j]);
    for (Index i = 0; i < c.size(); ++i) {
        check(c[i], problem.constraint_lower[i], problem.constraint_upper[i], result.multipliers[i]);
    }
    return error;
}

}  // namespace proxlag::test
