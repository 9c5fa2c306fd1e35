// Section 4 of Latafat, Themelis and Patrinos, on random data. Prints the objective against the work,
// counted in products with the data matrix, as CSV.
#include <iomanip>
#include <iostream>
#include <random>

#include <proxlag/proxlag.hpp>

namespace {

using namespace proxlag;

constexpr Index work_limit = 2000;

/// A loss of A x, plus cubic |x|^3 / 6, plus weight |x|_1.
class Regression final : public Subproblem {
public:
    std::string name, method;
    Matrix a;
    Vector b;
    bool is_logistic = false;
    double cubic = 0;
    std::shared_ptr<Regularizer> g;
    Index work = 0;

    double value(ConstVectorRef x) override {
        move_to(x);
        return loss(x);
    }
    void gradient(ConstVectorRef x, VectorRef out) override {
        move_to(x);
        ++work;
        const Vector slopes =
            is_logistic ? Vector(-b.array() / (1 + (b.array() * image_.array()).exp())) : Vector(image_ - b);
        out = a.transpose() * slopes + 0.5 * cubic * x.norm() * x;
    }
    Regularizer& nonsmooth() override { return *g; }
    bool proceed(const InnerIterate& iterate) override { return record(iterate.x); }

    /// Looking is free.
    bool record(ConstVectorRef x) {
        const Index before = work;
        const double objective = value(x) + g->value(x);
        work = before;
        std::cout << name << ',' << method << ',' << work << ',' << std::setprecision(17) << objective
                  << '\n';
        return work < work_limit;
    }

private:
    void move_to(ConstVectorRef x) {
        if (point_.size() > 0 && point_ == x) return;
        ++work;
        point_ = x;
        image_ = a * x;
    }
    [[nodiscard]] double loss(ConstVectorRef x) const {
        return (is_logistic ? (-b.array() * image_.array()).exp().log1p().sum()
                            : 0.5 * (image_ - b).squaredNorm()) +
               cubic / 6 * std::pow(x.norm(), 3);
    }

    Vector point_, image_;
};

/// Each iteration first tries `growth` times the last stepsize.
void backtracking(Regression problem, double step, double growth) {
    Vector x = Vector::Zero(problem.a.cols());
    Vector gradient = x;
    Vector next = x;
    do {
        const double value = problem.value(x);
        problem.gradient(x, gradient);
        for (step *= growth;; step /= 2) {
            problem.g->prox(x - step * gradient, step, next);
            if (problem.value(next) <=
                value * (1 + 1e-15) + gradient.dot(next - x) + (next - x).squaredNorm() / (2 * step))
                break;
        }
        x = next;
    } while (problem.record(x));
}

void nesterov(Regression problem, double step) {
    Vector x = Vector::Zero(problem.a.cols());
    Vector ahead = x;
    Vector gradient = x;
    for (double k = 0; problem.record(x); ++k) {
        problem.gradient(ahead, gradient);
        const Vector last = x;
        problem.g->prox(ahead - step * gradient, step, x);
        ahead = x + k / (k + 3) * (x - last);
    }
}

void compare(Regression problem) {
    Vector direction = Vector::Ones(problem.a.cols());
    for (int k = 0; k < 200; ++k) direction = (problem.a.transpose() * (problem.a * direction)).normalized();
    const double step = (problem.is_logistic ? 4 : 1) / (problem.a * direction).squaredNorm();
    for (const auto& [label, adapg] : {std::pair("adapg (1 1/2)", Options::Inner::Adapg{1, 0.5}),
                                       {"adapg (3/2 3/4)", {1.5, 0.75}},
                                       {"adapg (5/2 1)", {2.5, 1}},
                                       {"adapg varying", {1.5, 0.75, true}}}) {
        Options::Inner options;
        options.method = InnerMethod::adapg;
        options.adapg = adapg;
        options.first_step = step;
        Regression copy = problem;
        copy.method = label;
        Vector x = Vector::Zero(problem.a.cols());
        make_inner_solver(options)->solve(copy, x, {1e-12, work_limit});
    }
    problem.method = "backtracking";
    backtracking(problem, step, 1.3);
    problem.method = "Nesterov";
    // A cubic term has no Lipschitz constant to take the step from.
    if (problem.cubic == 0) nesterov(problem, step);
}

}  // namespace

int main() {
    std::mt19937 engine(1);
    const auto normal = [&engine] { return std::normal_distribution()(engine); };
    std::cout << "problem,method,work,objective\n";
    Regression problem;
    problem.a = Matrix::NullaryExpr(200, 500, normal);
    Vector truth = Vector::Zero(500);
    truth.head(20) = Vector::NullaryExpr(20, normal);
    problem.b = problem.a * truth + 0.1 * Vector::NullaryExpr(200, normal);

    problem.name = "lasso";
    problem.g = terms::l1(2);
    compare(problem);
    Regression cubic = problem;
    cubic.name = "cubic regularisation";
    cubic.cubic = 1;
    cubic.g = terms::l1(0);
    compare(cubic);
    problem.name = "l1-logistic";
    problem.is_logistic = true;
    problem.b = problem.b.cwiseSign();
    problem.g = terms::l1(1);
    compare(problem);
}
