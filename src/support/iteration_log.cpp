#include "support/iteration_log.hpp"

#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include "support/numeric.hpp"

namespace proxlag {
namespace {

const char* remark(InnerStatus inner, std::optional<Outcome> outcome) {
    if (outcome == Outcome::converged || outcome == Outcome::inaccurate) return "";
    if (outcome == Outcome::diverged) return "  diverged";
    if (outcome == Outcome::unsettled) return "  active set unsettled";
    if (outcome == Outcome::ray || outcome == Outcome::infeasible_ray) return "  ray";
    switch (inner) {
        case InnerStatus::iteration_limit: return "  inner limit";
        case InnerStatus::stalled: return "  stalled";
        case InnerStatus::undefined: return "  undefined";
        case InnerStatus::stopped: return "  cut short";
        default: return "";
    }
}

const char* purpose(Phase phase) {
    switch (phase) {
        case Phase::relaxation: return "solving without the discrete terms, to choose a start";
        case Phase::start: return "scaling the problem at its start";
        case Phase::barrier: return "smoothing the bounds, to find the active ones";
        case Phase::quasi_newton: return "one step a subproblem, with an approximate Hessian";
        case Phase::sqp: return "one subproblem under a large penalty";
        case Phase::newton: return "Newton's method on a square system";
        case Phase::main: return "the augmented Lagrangian method";
        case Phase::backtracking: return "going back with a larger penalty";
        case Phase::restoration: return "looking for a feasible point";
        case Phase::refinement: return "going on in units that suit the point";
        case Phase::retry: return "starting again, with the variables in other units";
        case Phase::perturbation: return "moving off a start that may be a maximum or a saddle";
        case Phase::second_path: return "looking for a lower minimum from a small penalty";
        case Phase::continuation: return "relaxing the discrete terms and sets, to choose a branch";
        case Phase::local_search: return "trying the branches next to the best one";
        case Phase::tree_search: return "branch and bound, within a budget";
        case Phase::hull: return "looking for a feasible point without the nonconvex terms and sets";
    }
    return "";
}

}  // namespace

IterationLog::IterationLog(Index verbosity) : verbosity_(verbosity) {
    if (!is_on()) return;
    logger_ = spdlog::get("proxlag");
    if (logger_) return;
    logger_ = std::make_shared<spdlog::logger>("proxlag", std::make_shared<spdlog::sinks::stdout_sink_mt>());
    logger_->set_pattern("%v");
}

void IterationLog::begin(const Problem& problem, const std::string& method) const {
    if (!is_on()) return;
    logger_->info("proxlag {}: {} variables, {} constraints, {}", version(), problem.variable_count(),
                  problem.constraint_count(), method);
    logger_->info("{:>5} {:>7} {:>16} {:>10} {:>12} {:>8} {:>9} {:>8}", "outer", "inner", "objective",
                  "violation", "stationarity", "penalty", "tolerance", "seconds");
}

void IterationLog::inner(const Progress& progress, double step) const {
    if (verbosity_ < 2 || is_muted_) return;
    logger_->info("{:>5} {:>7} {:>16.8e} {:>10.2e} {:>12.2e}   step {:.1e}", "", progress.iteration,
                  progress.objective, progress.violation, progress.stationarity, step);
}

void IterationLog::outer(const Progress& progress, const Iterate& iterate,
                         std::optional<Outcome> outcome) const {
    if (!is_on()) return;
    logger_->info("{:>5} {:>7} {:>16.8e} {:>10.2e} {:>12.2e} {:>8.0e} {:>9.1e} {:>8.3f}{}",
                  progress.outer_iteration, progress.iteration, progress.objective, progress.violation,
                  progress.stationarity, max_norm(iterate.penalties), iterate.request.tolerance,
                  progress.seconds, remark(iterate.inner.status, outcome));
}

void IterationLog::enter(Phase phase) const {
    if (is_on()) logger_->info("      phase {}: {}", to_string(phase), purpose(phase));
}

void IterationLog::relaxation(double bound, double largest_product, Index iterations) const {
    if (is_on())
        logger_->info("{:>5} {:>7}   products at most {:.1e}, for t = {:.0e}", "", iterations,
                      largest_product, bound);
}

void IterationLog::search(const char* unit, Index done, double objective, double used) const {
    const std::string best =
        std::isfinite(objective) ? fmt::format("best {:.8e}", objective) : "no solution yet";
    logger_->info("      {} {}, {}, {:.0f}% of search.effort used", done, unit, best, 100 * used);
}

void IterationLog::note(const char* text) const {
    if (is_on()) logger_->info("      {}", text);
}

}  // namespace proxlag
