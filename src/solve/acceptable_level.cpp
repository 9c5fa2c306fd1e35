#include "solve/acceptable_level.hpp"

#include "certificate/certificate.hpp"
#include "support/work.hpp"

namespace proxlag {
namespace {

/// Polishing may take this many iterations, or as many as the solve before it.
constexpr Index least_polishing_budget = 50;

Options loosened(Options options) {
    options.validate();
    options.tolerance = std::max(options.tolerance, options.acceptable_tolerance);
    options.constraint_tolerance = std::max(options.constraint_tolerance, options.acceptable_tolerance);
    return options;
}

}  // namespace

bool is_only_acceptable(const Result& result, const Options& options) {
    return result.status == Status::solved && options.acceptable_tolerance > 0 &&
           (result.residuals.violation > options.constraint_tolerance ||
            worst_optimality(result.residuals) > options.tolerance);
}

AcceptableLevelSolver::AcceptableLevelSolver(Problem& problem, const Options& options,
                                             const Extensions& extensions)
    : problem_(problem),
      options_(options),
      extensions_(extensions),
      first_(problem, loosened(options), extensions) {}

LoweringSolver& AcceptableLevelSolver::polisher() {
    if (polisher_) return *polisher_;
    // It is to stay at the solution that has been found.
    Options options = options_;
    Options::Phases& phases = options.phases;
    phases.retry = phases.restoration = phases.perturbation = phases.local_search = phases.tree_search =
        false;
    options.penalty.second_path = false;
    options.multistart.starts = 1;
    Extensions extensions = extensions_;
    extensions.copies.clear();
    extensions.progress = [this](const Progress& progress) { return may_go_on(progress); };
    return polisher_.emplace(problem_, options, extensions);
}

bool AcceptableLevelSolver::may_go_on(const Progress& polishing) const {
    Progress whole = polishing;
    whole.iteration += result_.iterations;
    whole.outer_iteration += result_.outer_iterations;
    whole.seconds += result_.seconds;
    return (!extensions_.progress || extensions_.progress(whole)) &&
           polishing.iteration < std::max(least_polishing_budget, result_.iterations) &&
           whole.iteration < options_.max_iterations && whole.seconds < options_.time_limit;
}

const Result& AcceptableLevelSolver::solve(const WarmPoint* warm) {
    const Result& acceptable = first_.solve(warm);
    if (!is_only_acceptable(acceptable, options_)) return acceptable;
    result_ = acceptable;
    const WarmPoint start{acceptable.x, acceptable.multipliers, acceptable.lower_bound_multipliers,
                          acceptable.upper_bound_multipliers};
    const Result& polished = polisher().solve(&start);
    if (polished.status == Status::solved) {
        result_ = polished;
        add_earlier_work(result_, acceptable);
    } else {
        result_.message = "the optimality conditions hold within acceptable_tolerance only";
        add_earlier_work(result_, polished);
    }
    return result_;
}

}  // namespace proxlag
