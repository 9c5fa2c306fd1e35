// Problems with known optima, restated with the objective, single rows, single variables and the weights of
// terms multiplied by 1e-8 to 1e8. A failure prints the problem as a file that the program can solve.
#include <iomanip>
#include <sstream>

#include "support/problems.hpp"

namespace proxlag::test {
namespace {

template <typename... Parts>
std::string text(const Parts&... parts) {
    std::ostringstream out;
    ((out << std::setprecision(17) << parts), ...);
    return out.str();
}

std::string list(ConstVectorRef values) {
    std::string entries;
    for (const double value : values) entries += text(entries.empty() ? "" : ", ", value);
    return "[" + entries + "]";
}

std::string rows_of(const Matrix& matrix) {
    std::string rows;
    for (Index i = 0; i < matrix.rows(); ++i) rows += (i > 0 ? ", " : "") + list(matrix.row(i).transpose());
    return "[" + rows + "]";
}

/// Writes a problem in the variables x, which the solver sees only in other units.
class Restatement {
public:
    /// Each kind of factor is left at 1 in some problems, so that none can hide behind another.
    explicit Restatement(Random& random)
        : random_(random),
          row_chance_(random.chance(0.3) ? 0 : random.uniform(0.2, 1)),
          variable_chance_(random.chance(0.3) ? 0 : random.uniform(0.2, 1)),
          objective_factor_(factor(0.8)) {}

    /// A term that is not separable allows only `one_unit`.
    void variables(ConstVectorRef start, ConstVectorRef lower, ConstVectorRef upper, bool one_unit = false) {
        units_ = Vector::NullaryExpr(start.size(), [this] { return factor(variable_chance_); });
        if (one_unit) units_.setConstant(units_[0]);
        const auto scaled = [this](ConstVectorRef values) { return list(values.cwiseProduct(units_)); };
        text_ += text("variables:\n  z: {size: ", start.size(), ", start: ", scaled(start),
                      ", lower: ", scaled(lower), ", upper: ", scaled(upper), "}\nexpressions:\n  x: z / ",
                      list(units_), "\n");
    }
    void free_variables(ConstVectorRef start, bool one_unit = false) {
        const Vector no_bound = Vector::Constant(start.size(), infinity);
        variables(start, -no_bound, no_bound, one_unit);
    }
    void minimize(const std::string& formula) {
        text_ += text("minimize: ", objective_factor_, " * (", formula, ")\n");
    }
    void add_term(const std::string& type, double weight) {
        const Vector weights = objective_factor_ * weight * units_.cwiseInverse();
        text_ += text("nonsmooth: [{type: ", type,
                      ", of: z, weight: ", type == "l1" ? list(weights) : text(weights[0]), "}]\n");
    }
    void constrain(double lower, const std::string& row, double upper) {
        const double f = factor(row_chance_);
        text_ += text(rows_ == 0 ? "constraints:\n" : "", "  c", rows_, ": ", f * lower, " <= ", f, " * (",
                      row, ") <= ", f * upper, "\n");
        ++rows_;
    }
    void equations(const Matrix& rows, ConstVectorRef sides) {
        for (Index i = 0; i < rows.rows(); ++i)
            constrain(sides[i], list(rows.row(i).transpose()) + " @ x", sides[i]);
    }
    double factor(double chance) { return random_.chance(chance) ? std::pow(10, random_.uniform(-8, 8)) : 1; }

    [[nodiscard]] const std::string& yaml() const { return text_; }
    [[nodiscard]] Vector x_of(const Result& result) const { return result.x.cwiseQuotient(units_); }
    [[nodiscard]] double objective_of(const Result& result) const {
        return result.objective / objective_factor_;
    }

private:
    Random& random_;
    double row_chance_, variable_chance_, objective_factor_;
    Vector units_;
    std::string text_;
    int rows_ = 0;
};

struct Optimum {
    Vector x;
    double objective;
};

/// `bend` adds convex terms that vanish to first order at the planted point.
Optimum planted_program(Random& random, Restatement& problem, double bend) {
    const Index n = random.integer(2, 8);
    const Planted planted(random, n, random.integer(1, 5));
    problem.variables(random.vector(n), planted.lower, planted.upper);
    problem.minimize(text("x @ (", rows_of(planted.hessian / 2), " @ x + ", list(planted.slope), ")",
                          bend > 0 ? text(" + ", bend, " * sum((x - ", list(planted.x), ")**4)") : ""));
    for (Index i = 0; i < planted.y.size(); ++i) {
        const double side = planted.row_lower[i] == -infinity  ? bend
                            : planted.row_upper[i] == infinity ? -bend
                                                               : 0;
        const std::string curve =
            side != 0 ? text(" + ", side, " * (x[", i % n, "] - ", planted.x[i % n], ")**2") : "";
        problem.constrain(planted.row_lower[i], list(planted.rows.row(i).transpose()) + " @ x" + curve,
                          planted.row_upper[i]);
    }
    return {planted.x, planted.x.dot(planted.hessian * planted.x / 2 + planted.slope)};
}

Optimum quadratic(Random& random, Restatement& problem) { return planted_program(random, problem, 0); }
Optimum convex(Random& random, Restatement& problem) { return planted_program(random, problem, 0.3); }

/// A vertex with positive reduced costs.
Optimum linear(Random& random, Restatement& problem) {
    const Index m = random.integer(1, 4);
    const Index n = m + random.integer(1, 5);
    const Matrix rows = random.matrix(m, n) + 2 * Matrix::Identity(m, n);
    Vector x = Vector::Zero(n);
    Vector cost = rows.transpose() * random.vector(m);
    for (Index j = 0; j < n; ++j) (j < m ? x[j] : cost[j]) += random.uniform(0.5, 2);
    problem.variables(Vector::Constant(n, random.integer(0, 1)), Vector::Zero(n),
                      Vector::Constant(n, infinity));
    problem.minimize(list(cost) + " @ x");
    problem.equations(rows, rows * x);
    return {x, cost.dot(x)};
}

Optimum curve_fit(Random& random, Restatement& problem) {
    const Vector x = vector_of({random.uniform(1, 3), random.uniform(0.5, 1.5), random.uniform(0.5, 1)});
    problem.variables(vector_of({2, 1, 0.1}), Vector::Zero(3), Vector::Constant(3, infinity));
    problem.minimize(text("sum_squares(x[0] * exp(-x[1] * range(6)) + x[2] - ", x[0], " * exp(-", x[1],
                          " * range(6)) - ", x[2], ")"));
    return {x, 0};
}

Optimum square_system(Random& random, Restatement& problem) {
    const Index n = random.integer(2, 6);
    const Vector x = random.vector(n);
    problem.free_variables(Vector::Ones(n));
    for (Index i = 0; i < n; ++i) {
        const double side = 2 * x[i] + std::pow(x[i], 3) + std::sin(x[(i + 1) % n]);
        problem.constrain(side, text("2 * x[", i, "] + x[", i, "]**3 + sin(x[", (i + 1) % n, "])"), side);
    }
    return {x, 0};
}

Optimum hock_schittkowski_71(Random& /*random*/, Restatement& problem) {
    problem.variables(vector_of({1, 5, 5, 1}), Vector::Ones(4), Vector::Constant(4, 5));
    problem.minimize("x[0] * x[3] * sum(x[:3]) + x[2]");
    problem.constrain(25, "prod(x)", infinity);
    problem.constrain(40, "x @ x", 40);
    return {vector_of({1, 4.7429996, 3.8211500, 1.3794083}), hs71_optimum};
}

/// The weight alone is scaled, so the optimum moves: it is a soft threshold.
Optimum shrinkage(Random& random, Restatement& problem) {
    const Vector target = random.vector(5);
    const double weight = problem.factor(1);
    const bool is_group = random.chance(0.5);
    problem.free_variables(random.vector(5), is_group);
    problem.minimize(text("sum_squares(x - ", list(target), ") / 2"));
    problem.add_term(is_group ? "group_l2" : "l1", weight);
    Vector x = target - target.cwiseMax(-weight).cwiseMin(weight);
    if (is_group) x = std::max(0.0, 1 - weight / target.norm()) * target;
    return {x, (x - target).squaredNorm() / 2 + weight * (is_group ? x.norm() : x.lpNorm<1>())};
}

/// There is no f. The first row is the subgradient that certifies x.
Optimum basis_pursuit(Random& random, Restatement& problem) {
    Vector x = Vector::Zero(6);
    x.head(2) << random.uniform(0.5, 2), -random.uniform(0.5, 2);
    Matrix rows = random.matrix(3, 6);
    rows.row(0) << 1, -1, 0.5, -0.3, 0.1, 0.6;
    rows.row(1).head(2) << 1, 1;
    problem.free_variables(Vector::Constant(6, random.integer(0, 1)));
    problem.add_term("l1", 1);
    problem.equations(rows, rows * x);
    return {x, x.lpNorm<1>()};
}

/// Nor here, and the term has no Newton directions. The optimum is in the span of the rows.
Optimum least_norm(Random& random, Restatement& problem) {
    const Matrix rows = random.matrix(2, 5) + 2 * Matrix::Identity(2, 5);
    const Vector x = rows.transpose() * random.vector(2).normalized();
    problem.free_variables(Vector::Constant(5, random.integer(0, 1)), true);
    problem.add_term("group_l2", 1);
    problem.equations(rows, rows * x);
    return {x, x.norm()};
}

}  // namespace

TEST_CASE("verdicts hold in any units") {
    using Family = Optimum (*)(Random&, Restatement&);
    const auto [name, family] = GENERATE(table<std::string, Family>({{"quadratic", quadratic},
                                                                     {"convex", convex},
                                                                     {"linear", linear},
                                                                     {"curve fit", curve_fit},
                                                                     {"square system", square_system},
                                                                     {"HS71", hock_schittkowski_71},
                                                                     {"shrinkage", shrinkage},
                                                                     {"basis pursuit", basis_pursuit},
                                                                     {"least norm", least_norm}}));
    for (int seed = 0; seed < 400; ++seed) {
        Random random(seed);
        Restatement problem(random);
        const Optimum optimum = family(random, problem);
        const Result result = solve_text(problem.yaml());
        CAPTURE(name, seed, problem.yaml(), result.message);
        CHECK(result.status == Status::solved);
        // That problem has a second local minimum, at the vertex (1, 5, sqrt(6) - 1, sqrt(6) + 1).
        if (name == "HS71" && problem.objective_of(result) == Approx(10 + 7 * std::sqrt(6.0))) continue;
        CHECK(problem.objective_of(result) == Approx(optimum.objective).epsilon(1e-4).margin(1e-4));
        CHECK(distance(problem.x_of(result), optimum.x) < 1e-3);
    }
}

}  // namespace proxlag::test
