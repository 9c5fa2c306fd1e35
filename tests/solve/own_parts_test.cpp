// A user's part gets all that a built-in one does.
#include <Eigen/Cholesky>

#include "support/problems.hpp"

namespace proxlag::test {
namespace {

/// Tells what a term of the catalogue tells, through the public interface alone.
class RelayedTerm final : public Regularizer {
public:
    explicit RelayedTerm(std::shared_ptr<Regularizer> term) : term_(std::move(term)) {}

    double value(ConstVectorRef x) override { return term_->value(x); }
    double prox(ConstVectorRef z, double step, VectorRef x) override { return term_->prox(z, step, x); }
    [[nodiscard]] bool accepts_bounds(ConstVectorRef lower, ConstVectorRef upper) const override {
        return term_->accepts_bounds(lower, upper);
    }
    double bounded_prox(ConstVectorRef z, double step, ConstVectorRef lower, ConstVectorRef upper,
                        VectorRef x) override {
        return term_->bounded_prox(z, step, lower, upper, x);
    }
    [[nodiscard]] bool has_pieces() const override { return term_->has_pieces(); }
    void pieces(ConstVectorRef x, Piece* out) override { term_->pieces(x, out); }
    [[nodiscard]] bool is_inexact() const override { return term_->is_inexact(); }
    void set_accuracy(const ProxAccuracy& accuracy) override { term_->set_accuracy(accuracy); }
    [[nodiscard]] ProxReport last_prox() const override { return term_->last_prox(); }
    [[nodiscard]] bool is_convex() const override { return term_->is_convex(); }
    [[nodiscard]] bool has_prox_jacobian() const override { return term_->has_prox_jacobian(); }
    void multiply_prox_jacobian(const ProxPoint& point, ConstVectorRef v, VectorRef out) override {
        term_->multiply_prox_jacobian(point, v, out);
    }
    [[nodiscard]] std::optional<ConicForm> conic_form() const override { return term_->conic_form(); }
    void take_dual(ConstVectorRef dual) override { term_->take_dual(dual); }
    [[nodiscard]] std::optional<DiscreteForm> discrete_form() const override {
        return term_->discrete_form();
    }
    [[nodiscard]] bool is_steep_penalty() const override { return term_->is_steep_penalty(); }
    [[nodiscard]] std::shared_ptr<Regularizer> domain_hull() const override { return term_->domain_hull(); }

private:
    std::shared_ptr<Regularizer> term_;
};

class RelayedSet final : public Set {
public:
    explicit RelayedSet(std::shared_ptr<Set> set) : set_(std::move(set)) {}

    void project(ConstVectorRef z, VectorRef nearest) override { set_->project(z, nearest); }
    [[nodiscard]] bool is_convex() const override { return set_->is_convex(); }
    [[nodiscard]] const BoxUnion* box_union() const override { return set_->box_union(); }
    [[nodiscard]] bool is_second_order_cone() const override { return set_->is_second_order_cone(); }
    [[nodiscard]] bool is_semidefinite_cone() const override { return set_->is_semidefinite_cone(); }
    [[nodiscard]] bool has_projection_jacobian() const override { return set_->has_projection_jacobian(); }
    void multiply_projection_jacobian(ConstVectorRef z, ConstVectorRef v, VectorRef out) override {
        set_->multiply_projection_jacobian(z, v, out);
    }

private:
    std::shared_ptr<Set> set_;
};

FunctionProblem least_squares_with_rows(Index rows) {
    Random random(5);
    const Matrix data = random.matrix(20, 12);
    const Vector slope = 3 * random.vector(12);
    return quadratic_program(data.transpose() * data, slope, random.matrix(rows, 12));
}

void check_same_solve(Problem& built_in, Problem& own) {
    const Result expected = solve(built_in);
    const Result result = solve(own);
    CHECK(result.status == Status::solved);
    CHECK(result.method == expected.method);
    CHECK(result.iterations == expected.iterations);
    CHECK(result.x == expected.x);
}

struct Tripling final : PenaltyPolicy {
    void update(const OuterState& /*state*/, VectorRef penalties) override {
        ++calls;
        penalties *= 3;
    }
    Index calls = 0;
};

struct CountingSolver final : InnerSolver {
    InnerResult solve(Subproblem& subproblem, VectorRef x, const InnerRequest& request) override {
        ++calls;
        return method->solve(subproblem, x, request);
    }
    std::shared_ptr<InnerSolver> method = make_inner_solver(options_of("inner.direction=lbfgs").inner);
    Index calls = 0;
};

/// Newton's step from the subproblem's model, for equations and no terms.
struct DenseNewton final : Direction {
    void start(Subproblem& /*subproblem*/, Index /*size*/, const InnerRequest& /*request*/) override {}
    bool propose(Subproblem& subproblem, const ProxStep& from, double /*threshold*/,
                 VectorRef target) override {
        const KinkedModel& model = *subproblem.second_order_model(from.x);
        const Matrix rows = *model.jacobian;
        const Matrix hessian = Matrix(Matrix(*model.hessian).selfadjointView<Eigen::Upper>()) +
                               rows.transpose() * model.weights.asDiagonal() * rows;
        target = from.x - hessian.ldlt().solve(from.gradient);
        return true;
    }
};

}  // namespace

TEST_CASE("a user's term that tells what a built-in one does is solved in the same steps") {
    using Make = std::shared_ptr<Regularizer> (*)();
    const Make make = GENERATE(values<Make>(
        {[] { return terms::l1(1); }, [] { return terms::l0(0.1); }, [] { return terms::lp(0.3, 0.5); },
         [] { return terms::cardinality(3); }, [] { return terms::on_off(0.2, 1); },
         [] { return terms::group_l2(2, 3); }, [] { return terms::simplex(1, 6); },
         [] { return terms::sphere(1); }, [] { return terms::nuclear_norm(1, 3, 4); },
         [] { return terms::total_variation(1, 3, 4); }}));
    FunctionProblem built_in = least_squares_with_rows(GENERATE(0, 1));
    FunctionProblem own = built_in;
    built_in.add_nonsmooth(make());
    own.add_nonsmooth(std::make_shared<RelayedTerm>(make()));
    check_same_solve(built_in, own);
}

TEST_CASE("a user's set that tells what a built-in one does is solved in the same steps") {
    const auto [set, size] = GENERATE(table<std::shared_ptr<Set>, Index>(
        {{sets::complementarity(), 2}, {sets::second_order_cone(), 4}, {sets::positive_semidefinite(2), 4}}));
    FunctionProblem built_in = least_squares_with_rows(8);
    FunctionProblem own = built_in;
    for (Index first = 0; first < 8; first += size) {
        built_in.add_set(set, first, size);
        own.add_set(std::make_shared<RelayedSet>(set), first, size);
    }
    check_same_solve(built_in, own);
}

TEST_CASE("a user's policy or inner solver keeps lowering and branching") {
    // By enumeration the best support is that of x[2], and the kink then holds it at 2.
    Model model;
    const Expression x = model.variable("x", 3, {.start = vector_of({1, 0, 0})});
    model.minimize(sum_squares(x - vector_of({1, 1.5, 2.2})) + abs(sum(x) - 2));
    model.add_nonsmooth(x, terms::cardinality(1));
    const auto policy = std::make_shared<Tripling>();
    const auto inner_solver = std::make_shared<CountingSolver>();
    const Extensions parts = GENERATE(true, false) ? Extensions{.penalty_policy = policy}
                                                   : Extensions{.inner_solver = inner_solver};
    const Result result = solve(*model.build(), {}, parts);
    REQUIRE(result.status == Status::solved);
    CHECK(distance(result.x, vector_of({0, 0, 2})) < 1e-5);
    CHECK(runs_of(result, Phase::local_search) > 0);
    CHECK(result.added_variables.size() > 0);
    CHECK(policy->calls + inner_solver->calls > 0);
}

TEST_CASE("a user's direction can take Newton steps") {
    FunctionProblem problem = least_squares_with_rows(3);
    const Result result = solve(problem, {}, {.direction = std::make_shared<DenseNewton>()});
    REQUIRE(result.status == Status::solved);
    CHECK(kkt_error(problem, result) <= 1e-6);
    CHECK(result.iterations <= 3 * result.outer_iterations);
}

TEST_CASE("each thread of a multistart gets parts of its own") {
    const auto problem = [] { return std::make_shared<FunctionProblem>(hs71(hs71_functions(true))); };
    const auto first = std::make_shared<Tripling>();
    const auto second = std::make_shared<Tripling>();
    const Result alone = solve(*problem(), options_of("multistart.starts=8"), {.penalty_policy = first});
    const Index calls = std::exchange(first->calls, 0);
    const Result shared = solve(*problem(), options_of("multistart.starts=8 threads=2"),
                                {.penalty_policy = first, .copies = {problem()}, .parts_for_copy = [&] {
                                     return Extensions{.penalty_policy = second};
                                 }});
    CHECK(shared.x == alone.x);
    CHECK(first->calls + second->calls == calls);
}

TEST_CASE("a form that does not fit its term is refused") {
    struct Crooked final : Regularizer {
        double value(ConstVectorRef /*x*/) override { return 0; }
        double prox(ConstVectorRef z, double /*step*/, VectorRef x) override { return (x = z, 0); }
        [[nodiscard]] std::optional<DiscreteForm> discrete_form() const override {
            return DiscreteForm{.group_size = 5, .at_most = 1};
        }
    };
    FunctionProblem problem = least_squares_with_rows(0);
    problem.add_nonsmooth(std::make_shared<Crooked>());
    CHECK_THROWS_WITH(solve(problem), Contains("the nonsmooth term on x[0]") && Contains("group"));
}

}  // namespace proxlag::test
