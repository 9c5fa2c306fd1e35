#include "inner_solvers/factory.hpp"

#include "inner_solvers/adapg.hpp"
#include "inner_solvers/directions/anderson.hpp"
#include "inner_solvers/directions/lbfgs.hpp"
#include "inner_solvers/directions/newton.hpp"
#include "inner_solvers/directions/newton_cg.hpp"
#include "inner_solvers/directions/newton_on_demand.hpp"
#include "inner_solvers/panoc.hpp"
#include "inner_solvers/proximal_gradient.hpp"
#include "inner_solvers/screening.hpp"

namespace proxlag {
namespace {

/// In multiplications: about a tenth of a second.
constexpr double quick_factorisation = 2e9;
/// What a step by conjugate gradients takes on an easy problem, and on a hard one.
constexpr double few_products = 10;
constexpr double many_products = 1000;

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
        default: return std::make_shared<LbfgsDirection>(options.memory);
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

std::shared_ptr<Direction> newton_if_affordable(const SparseMatrix& hessian, const SparseMatrix& jacobian,
                                                bool has_terms) {
    // A multiplication in a sparse product takes about ten times as long as one in a dense panel.
    const Index product_work =
        10 * (hessian.nonZeros() + jacobian.nonZeros() + 5 * (jacobian.rows() + jacobian.cols()) + 1);
    auto newton = std::make_shared<NewtonDirection>(hessian, jacobian);
    const double products = newton->factorisation_work() / static_cast<double>(product_work);
    // Penalties ruin the conditioning, so with constraints a factor is worth far more.
    const bool has_rows = jacobian.rows() > 0;
    const double allowance = has_rows ? 100 : 1;
    if (newton->factorisation_work() > allowance * quick_factorisation &&
        products > allowance * many_products)
        return nullptr;
    // A term's kinks fix many variables, which leaves far less to factor than was predicted.
    if (has_rows || has_terms || products < few_products) return newton;
    return std::make_shared<NewtonOnDemand>(newton, static_cast<Index>(products));
}

std::shared_ptr<InnerSolver> with_screening(std::shared_ptr<InnerSolver> method,
                                            const Options::Inner& options) {
    const bool second_order =
        takes_direction(options.method) &&
        (options.direction == DirectionKind::newton || options.direction == DirectionKind::newton_cg);
    return second_order ? method : std::make_shared<Screening>(std::move(method));
}

// A large penalty costs Newton's method little, but it ruins the conditioning of a first-order one.
InnerTraits traits_of(const Options::Inner& options) {
    if (!takes_direction(options.method) || options.direction == DirectionKind::none) return {20000, 10};
    if (options.direction == DirectionKind::newton) return {100, 100, 1e8};
    return {options.direction == DirectionKind::newton_cg ? 500 : 5000, 10};
}

std::unique_ptr<InnerSolver> make_inner_solver(const Options::Inner& options,
                                               std::shared_ptr<Direction> direction) {
    Options all;
    all.inner = options;
    all.validate();
    if (options.method == InnerMethod::pg) return std::make_unique<ProximalGradient>(options);
    if (options.method == InnerMethod::adapg) return std::make_unique<Adapg>(options);
    if (!direction) direction = make_direction(options);
    if (options.method == InnerMethod::panoc) return std::make_unique<Panoc>(options, std::move(direction));
    return std::make_unique<PanocPlus>(options, std::move(direction));
}

}  // namespace proxlag
