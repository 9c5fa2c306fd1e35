// Written against the second release. It exits with 0 if all that it expects holds.
#include <iostream>

#include <proxlag/files.hpp>
#include <proxlag/proxlag.hpp>

namespace {

using namespace proxlag;

struct Ridge final : Regularizer {
    double value(ConstVectorRef x) override { return x.squaredNorm() / 2; }
    double prox(ConstVectorRef z, double step, VectorRef x) override {
        x = z / (1 + step);
        return value(x);
    }
    [[nodiscard]] bool is_convex() const override { return true; }
};

struct HalfLine final : Set {
    void project(ConstVectorRef z, VectorRef nearest) override { nearest = z.cwiseMax(2); }
    [[nodiscard]] bool is_convex() const override { return true; }
};

struct Doubling final : PenaltyPolicy {
    void update(const OuterState& state, VectorRef penalties) override {
        if (!state.is_feasible) penalties *= 2;
    }
};

bool reaches(const Result& result, double objective) {
    Index iterations = 0;
    for (const PhaseWork& work : result.phases) {
        std::cout << to_string(work.phase) << ' ' << work.runs << '\n';
        iterations += work.iterations;
    }
    return result.status == Status::solved && std::abs(result.objective - objective) < 1e-4 &&
           iterations == result.iterations && result.phases.front().phase == Phase::start;
}

bool solves_discrete_model() {
    Model model;
    const Expression x = model.variable("x", 4);
    const Expression y = model.variable("y", 2);
    model.minimize(sum_squares(x - Vector{{1, 1, 2, 2}}) + sum_squares(y - Vector{{0.2, 3}}));
    model.add_nonsmooth(x, terms::group_cardinality(1, 2));
    model.add_nonsmooth(y, terms::on_off(1, 2));
    model.constrain("choice", either_or({all_of({x[2] <= 5, x[3] <= 5}), x[0] >= 9}));
    Options options;
    options.search.effort = 2;
    options.phases.barrier = Choice::off;
    options.phases.tree_search = options.lowering = true;
    options.acceptable_tolerance = 1e-5;
    options.given_scales = Choice::automatic;
    return reaches(solve(*model.build(), options), 3.04);
}

bool solves_matrix_model() {
    Model model;
    const Matrix identity = Matrix::Identity(2, 2);
    const Expression x = model.variable("x", {2, 2}, {.start = identity});
    const Expression q = model.variable("q", {2, 2}, {.start = identity});
    const Expression t = model.variable("t", 2);
    model.minimize(sum(x * identity) - logdet(x) + sum_squares(q - Matrix(2 * identity)) + amax(t) - amin(t));
    model.constrain("cone", positive_semidefinite(x));
    model.add_nonsmooth(q, terms::orthonormal(2, 2));
    return reaches(solve(*model.build()), 4) && terms::largest_eigenvalue(1, 2)->is_convex() &&
           sets::positive_semidefinite(2)->is_convex() && !terms::cardinality(1, 2)->is_convex();
}

bool solves_with_own_parts() {
    Model model;
    const Expression x = model.variable("x", 1);
    model.add_nonsmooth(x, std::make_shared<Ridge>());
    model.constrain("floor", {.rows = x, .set = std::make_shared<HalfLine>()});
    Options classic;
    classic.penalty.policy = PenaltyKind::classic;
    return reaches(solve(*model.build(), classic), 2) &&
           reaches(solve(*model.build(), {}, {.penalty_policy = std::make_shared<Doubling>()}), 2);
}

}  // namespace

int main(int /*count*/, char** arguments) {
    const ProblemFile file = read_problem(std::filesystem::path(arguments[1]) / "problem.yaml");
    const bool reads = file.warnings.empty() && solve(*file.problem, file.options).status == Status::solved;
    return reads && solves_discrete_model() && solves_matrix_model() && solves_with_own_parts() ? 0 : 1;
}
