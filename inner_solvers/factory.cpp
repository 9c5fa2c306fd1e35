#include "inner_solvers/factory.hpp"

#include "inner_solvers/directions/lbfgs.hpp"
#include "inner_solvers/directions/newton.hpp"
#include "inner_solvers/panoc_plus.hpp"
#include "inner_solvers/proximal_gradient.hpp"

namespace proxlag {
namespace {

std::shared_ptr<Direction> make_direction(const Options::Inner& options) {
    if (options.direction == DirectionKind::newton) return std::make_shared<NewtonDirection>();
    return std::make_shared<LbfgsDirection>(options.memory);
}

}  // namespace

bool takes_direction(InnerMethod method) { return method == InnerMethod::panoc_plus; }

Curvature wanted_curvature(const Options::Inner& options) {
    const bool newton =
        options.direction == DirectionKind::automatic || options.direction == DirectionKind::newton;
    return takes_direction(options.method) && newton ? Curvature::matrices : Curvature::none;
}

Options::Inner choose_direction(Options::Inner options, Curvature available) {
    if (options.direction == DirectionKind::automatic) {
        options.direction = available == Curvature::matrices ? DirectionKind::newton : DirectionKind::lbfgs;
    }
    return options;
}

// A large penalty costs Newton's method little, but it ruins the conditioning of a first-order one.
InnerTraits traits_of(const Options::Inner& options) {
    if (!takes_direction(options.method)) return {20000, 10};
    if (options.direction == DirectionKind::newton) return {100, 100};
    return {5000, 10};
}

std::unique_ptr<InnerSolver> make_inner_solver(const Options::Inner& options,
                                               std::shared_ptr<Direction> direction) {
    Options all;
    all.inner = options;
    all.validate();
    if (options.method == InnerMethod::pg) return std::make_unique<ProximalGradient>(options);
    return std::make_unique<PanocPlus>(options, direction ? std::move(direction) : make_direction(options));
}

}  // namespace proxlag
