#include "search/discrete/interior_path.hpp"

#include "alm/attempt.hpp"
#include "support/numeric.hpp"

namespace proxlag {

struct InteriorPath::Parameters {
    /// mu is this factor times t to this power. A larger one pushes far into a region that is not convex.
    static constexpr double mu_factor = 1e-3, mu_power = 0.7;
    /// A relaxation is solved when its error is below this times mu.
    static constexpr double tolerance = 10;
    static constexpr double penalty = 1e7;
    /// One that needs more steps seldom converges at all.
    static constexpr Index most_steps = 100;
};

InteriorPath::InteriorPath(LocalState& local, ProductRelaxation& problem)
    : local_(local),
      problem_(problem),
      lagrangian_(problem, local.budget),
      scaling_(problem),
      method_(lagrangian_) {}

bool InteriorPath::start(double bound) {
    Evaluator& evaluator = lagrangian_.evaluator;
    if (!lagrangian_.structure.is_conic || !evaluator.has_jacobian() || !evaluator.prepare_hessian())
        return false;
    lagrangian_.restart();
    local_.lagrangian.evaluator.forget_point();
    problem_.set_level({bound});
    start_ = problem_.start.cwiseMax(problem_.lower).cwiseMin(problem_.upper);
    if (!std::isfinite(lagrangian_.value(start_))) return false;
    scaling_.reset();
    if (local_.options.scaling) scaling_.measure(lagrangian_, start_, Scaling::Place::cold_start);
    // The scales are never measured again, and many a slope vanishes at a start where all pairs are zero.
    scaling_.objective = std::min(1.0, scaling_.objective);
    scaling_.rows = scaling_.rows.cwiseMin(1);
    scaling_.rows.tail(problem_.product_count()).setOnes();
    return barrier_can_afford(local_, method_.prepare(nullptr)) &&
           method_.start(start_, scaling_,
                         {BarrierStart::widened, Parameters::penalty, Parameters::most_steps});
}

bool InteriorPath::solve(double bound, Vector& x, Vector& multipliers) {
    const Restorer is_auxiliary(local_.journal.is_auxiliary, true);
    local_.journal.use(to_string(Phase::barrier));
    problem_.set_level({bound});
    lagrangian_.evaluator.forget_point();
    local_.lagrangian.evaluator.forget_point();
    if (!method_.prescribe(Parameters::mu_factor * std::pow(bound, Parameters::mu_power))) return false;
    for (Index steps = 0; steps < Parameters::most_steps; ++steps) {
        if (!local_.budget.allows_iteration() || !method_.factor() || !method_.step()) return false;
        report_step();
        if (method_.subproblem_error() > Parameters::tolerance * method_.mu()) continue;
        x = method_.x().head(problem_.variable_count());
        multipliers = method_.multipliers() / scaling_.objective;
        return true;
    }
    return false;
}

void InteriorPath::report_step() {
    ++local_.budget.spent.iterations;
    const double violation = lagrangian_.violation(method_.x());
    const Evaluator& evaluator = lagrangian_.evaluator;
    local_.journal.report({method_.x(), evaluator.units(), evaluator.objective(), violation, method_.error()},
                          method_.step_length());
}

}  // namespace proxlag
