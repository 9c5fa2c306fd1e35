#include "search/discrete/search_budget.hpp"

namespace proxlag {
namespace {

struct SearchBudgetParameters {
    /// What an iteration costs however small the problem.
    static constexpr Index least_size = 50;
    /// A callback may take any time, so it counts as a model of some size.
    static constexpr Index callback_size = 1000;
    static constexpr double seconds_between_reports = 1;
};

}  // namespace

double SearchBudget::iteration_size() const {
    const Evaluator& evaluator = context_.lagrangian.evaluator;
    const Index of_functions = evaluator.evaluation_size().value_or(SearchBudgetParameters::callback_size);
    return static_cast<double>(SearchBudgetParameters::least_size +
                               std::max(of_functions, evaluator.matrix_size()));
}

void SearchBudget::start(Allowance allowance) {
    iterations_before_ = context_.work.iterations();
    allowed_ = context_.options.search.effort *
               std::max(allowance.work / iteration_size(),
                        allowance.factor * static_cast<double>(iterations_before_ + 1));
    spent_ = 0;
    last_report_ = context_.lagrangian.evaluator.stopwatch.seconds();
}

double SearchBudget::spent() const {
    return spent_ + static_cast<double>(context_.work.iterations() - iterations_before_);
}

Index SearchBudget::iterations_left() const {
    return static_cast<Index>(
        std::min(std::ceil(allowed_ - spent()), static_cast<double>(context_.work.iterations_left())));
}

void SearchBudget::report(const char* unit, Index done, double objective) {
    const Stopwatch& stopwatch = context_.lagrangian.evaluator.stopwatch;
    stopwatch.check();
    if (!context_.log.is_on() ||
        stopwatch.seconds() < last_report_ + SearchBudgetParameters::seconds_between_reports)
        return;
    last_report_ = stopwatch.seconds();
    context_.log.search(unit, done, context_.lagrangian.problem().negated_objective ? -objective : objective,
                        spent() / allowed_);
}

}  // namespace proxlag
