#include "alm/iteration_log.hpp"

#include <array>

#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

namespace proxlag {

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

void IterationLog::outer(const Progress& progress, double penalty, double tolerance,
                         InnerStatus status) const {
    if (!is_on()) return;
    static constexpr std::array remarks{"", "  inner limit", "  stalled", "", "  undefined"};
    logger_->info("{:>5} {:>7} {:>16.8e} {:>10.2e} {:>12.2e} {:>8.0e} {:>9.1e} {:>8.3f}{}",
                  progress.outer_iteration, progress.iteration, progress.objective, progress.violation,
                  progress.stationarity, penalty, tolerance, progress.seconds,
                  remarks.at(static_cast<std::size_t>(status)));
}

void IterationLog::note(const char* text) const {
    if (is_on()) logger_->info("      {}", text);
}

}  // namespace proxlag
