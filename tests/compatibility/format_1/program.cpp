// Written for the first release. It exits with 0 if each answer is right.
#include <cmath>

#include <proxlag/files.hpp>
#include <proxlag/proxlag.hpp>

using namespace proxlag;

namespace {

struct Shifted final : Regularizer {
    double value(ConstVectorRef x) override { return x.sum(); }
    double prox(ConstVectorRef z, double step, VectorRef x) override {
        x = z.array() - step;
        return value(x);
    }
};

bool is_near(double value, double expected) { return std::abs(value - expected) < 1e-5; }

bool solves_model() {
    Model model;
    const Expression x = model.variable("x", 3, {.lower = 0, .start = 1});
    model.minimize(sum_squares(x - Eigen::Vector3d(3, 1, -1)));
    model.add_nonsmooth(x, terms::cardinality(2));
    model.constrain("budget", sum(x) == model.parameter("total", 2));
    model.constrain("choice", either_or({x[2] <= 1, x[2] >= 5}));
    const std::unique_ptr<ModelProblem> problem = model.build();
    Options options;
    options.tolerance = 1e-8;
    options.penalty.policy = PenaltyKind::uniform;
    options.set("inner.memory", "5");
    Solver solver(*problem, options, {.progress = [](const Progress& now) { return now.iteration < 10000; }});
    const Result first = solver.solve();
    problem->set_parameter("total", 4);
    const Result& result = solver.solve(first);
    return result.status == Status::solved && is_near(result.x[0], 3) && is_near(result.x[1], 1);
}

bool solves_callbacks() {
    FunctionProblem problem(2, 0,
                            {.objective = [](ConstVectorRef x) { return x.squaredNorm(); },
                             .gradient = [](ConstVectorRef x, VectorRef out) { out = 2 * x; }});
    problem.add_nonsmooth(std::make_shared<Shifted>());
    return is_near(solve(problem).objective, -0.5);
}

bool reads_files(const std::filesystem::path& folder) {
    const ProblemFile file = read_problem(folder / "problem.yaml");
    const Result stored = read_result(folder / "result.json", *file.problem);
    const Result result = Solver(*file.problem, file.options).solve(stored);
    return file.name == "frozen" && result.iterations == 0 && is_near(result.x[0], 2.25);
}

}  // namespace

int main(int argc, char** argv) {
    return argc == 2 && solves_model() && solves_callbacks() && reads_files(argv[1]) ? 0 : 1;
}
