#include "inner_solvers/factory.hpp"

#include "inner_solvers/adapg.hpp"
#include "inner_solvers/directions/anderson.hpp"
#include "inner_solvers/directions/envelope_newton.hpp"
#include "inner_solvers/directions/lbfgs.hpp"
#include "inner_solvers/directions/newton.hpp"
#include "inner_solvers/directions/newton/convex_model_solver.hpp"
#include "inner_solvers/directions/newton_cg.hpp"
#include "inner_solvers/panoc.hpp"
#include "inner_solvers/proximal_gradient.hpp"
#include "inner_solvers/screening.hpp"

namespace proxlag {
namespace {

struct FactoryParameters {
    /// A large penalty costs Newton's method little.
    static constexpr InnerTraits newton{.iterations_per_subproblem = 100,
                                        .first_penalty = 100,
                                        .sqp_penalty = 1e8,
                                        .iterations_without_rows = 1000};
    /// It slows conjugate gradients, and truncated steps gain less.
    static constexpr InnerTraits newton_cg{
        .iterations_per_subproblem = 500, .first_penalty = 10, .balanced_penalty = 5};
    /// It ruins the conditioning of a first-order method, whose steps are cheap.
    static constexpr InnerTraits quasi_newton{
        .iterations_per_subproblem = 5000, .first_penalty = 10, .balanced_penalty = 10};
    /// With no direction, the steps needed grow as the largest penalty. So penalties start small and rise
    /// slowly, where they must, and frequent updates of the multipliers do the work.
    static constexpr InnerTraits proximal_gradient{.iterations_per_subproblem = 2000,
                                                   .first_penalty = 1,
                                                   .balanced_penalty = 10,
                                                   .penalty_factor = 2,
                                                   .penalty_policy = PenaltyKind::per_constraint,
                                                   .needs_even_curvature = true};
};

/// With it PANOC+ is the adaptive proximal gradient method, the paper's Algorithm 3.
class NoDirection final : public Direction {
public:
    void start(Subproblem&, Index, const InnerRequest&) override {}
    bool propose(Subproblem&, const ProxStep&, double, VectorRef) override { return false; }
};

std::shared_ptr<Direction> make_direction(const Options::Inner& options) {
    switch (options.direction) {
        case DirectionKind::newton: return std::make_shared<NewtonDirection>();
        case DirectionKind::newton_cg: return std::make_shared<NewtonCgDirection>();
        case DirectionKind::anderson: return std::make_shared<AndersonDirection>(options.memory);
        case DirectionKind::none: return std::make_shared<NoDirection>();
        default: return std::make_shared<LbfgsDirection>(options);
    }
}

}  // namespace

bool takes_direction(InnerMethod method) {
    return method == InnerMethod::panoc_plus || method == InnerMethod::panoc;
}

bool could_use_newton(const Options::Inner& options) {
    return takes_direction(options.method) &&
           (options.direction == DirectionKind::automatic || options.direction == DirectionKind::newton);
}

std::shared_ptr<Direction> newton_direction(const std::shared_ptr<KktSolver>& solver) {
    return std::make_shared<NewtonDirection>(solver->variables(), solver->rows());
}

std::shared_ptr<Direction> envelope_newton_direction() { return std::make_shared<EnvelopeNewtonDirection>(); }

std::unique_ptr<InnerSolver> make_panoc(const Options::Inner& options, std::shared_ptr<Direction> direction,
                                        Index variables) {
    std::unique_ptr<PanocPlus> solver = options.method == InnerMethod::panoc
                                            ? std::make_unique<Panoc>(options, std::move(direction))
                                            : std::make_unique<PanocPlus>(options, std::move(direction));
    solver->reserve(variables);
    return solver;
}

std::shared_ptr<ModelSolver> make_model_solver() { return std::make_shared<ConvexModelSolver>(); }

std::shared_ptr<InnerSolver> with_screening(std::shared_ptr<InnerSolver> method,
                                            const Options::Inner& options) {
    const bool second_order =
        takes_direction(options.method) &&
        (options.direction == DirectionKind::newton || options.direction == DirectionKind::newton_cg);
    return second_order ? method : std::make_shared<Screening>(std::move(method));
}

InnerTraits traits_of(const Options::Inner& options) {
    if (!takes_direction(options.method) || options.direction == DirectionKind::none)
        return FactoryParameters::proximal_gradient;
    if (options.direction == DirectionKind::newton) return FactoryParameters::newton;
    return options.direction == DirectionKind::newton_cg ? FactoryParameters::newton_cg
                                                         : FactoryParameters::quasi_newton;
}

std::unique_ptr<InnerSolver> make_inner_solver(const Options::Inner& options,
                                               std::shared_ptr<Direction> direction) {
    Options all;
    all.inner = options;
    all.validate();
    if (options.method == InnerMethod::pg) return std::make_unique<ProximalGradient>(options);
    if (options.method == InnerMethod::adapg) return std::make_unique<Adapg>(options);
    if (!direction) direction = make_direction(options);
    return make_panoc(options, std::move(direction), 0);
}

}  // namespace proxlag
