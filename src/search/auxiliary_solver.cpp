#include "search/auxiliary_solver.hpp"

#include "search/search.hpp"

namespace proxlag {
namespace {

/// Under a cold start's penalty the objective would lead far from a point that is nearly feasible.
constexpr double holding_penalty_factor = 30;

}  // namespace

Options AuxiliarySolver::options_for(const PhaseContext& context) {
    Options options = context.method.given;
    options.verbosity = 0;
    options.penalty.second_path = false;
    Options::Phases& phases = options.phases;
    phases.relaxation = phases.continuation = phases.local_search = phases.tree_search = false;
    return options;
}

AuxiliarySolver::AuxiliarySolver(const PhaseContext& context, Problem& problem, const Options& options)
    : context_(context), lagrangian_(problem) {
    Extensions extensions;
    if (context.method.parts.progress)
        extensions.progress = [&monitor = context.monitor](const Progress& now) {
            return monitor.relay(now);
        };
    method_ = choose_method(options, extensions, lagrangian_);
    cold_penalty_ = method_.options.penalty.initial;
    driver_ = std::make_unique<Driver>(lagrangian_, method_);
}

AuxiliarySolver::~AuxiliarySolver() = default;

void AuxiliarySolver::copy_iterate(Vector& x, Vector& multipliers) const {
    const Iterate& iterate = driver_->iterate();
    x = iterate.x.cwiseProduct(lagrangian_.evaluator.units());
    multipliers = iterate.multipliers / iterate.scaling.objective;
    if (result_->status != Status::solved) return;
    x = result_->x;
    multipliers = result_->multipliers;
}

const Result& AuxiliarySolver::solve(ConstVectorRef x, const Vector* multipliers, Index most_iterations) {
    const Stopwatch& stopwatch = context_.lagrangian.evaluator.stopwatch;
    stopwatch.check();
    const bool is_warm = multipliers != nullptr;
    const bool holds_point = is_warm && method_.kkt && method_.given.penalty.initial == 0;
    method_.options.penalty.initial = (holds_point ? holding_penalty_factor : 1) * cold_penalty_;
    method_.options.max_iterations = std::clamp<Index>(most_iterations, 0, context_.work.iterations_left());
    const VectorView warm = is_warm ? VectorView(*multipliers) : x;
    result_ = &driver_->solve(x, is_warm ? &warm : nullptr, {0, stopwatch.seconds_left()});
    // The problem's functions may keep work from one call to the next, and have now been elsewhere.
    context_.lagrangian.evaluator.forget_point();
    context_.work.add_auxiliary(result_->iterations, result_->evaluations);
    if (driver_->was_interrupted()) throw Interrupted();
    if (result_->status == Status::time_limit) throw OutOfTime();
    return *result_;
}

const Vector& AuxiliarySolver::rows_at_result() {
    Evaluator& evaluator = lagrangian_.evaluator;
    point_ = result_->x.cwiseQuotient(evaluator.units());
    if (evaluator.constraints().size() > 0) evaluator.move_to(point_);
    return evaluator.constraints();
}

}  // namespace proxlag
