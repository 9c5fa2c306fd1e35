// Sums of the counters in a result.
#pragma once

#include <algorithm>
#include <array>

#include "proxlag/result.hpp"

namespace proxlag {

inline constexpr std::size_t phase_count = static_cast<std::size_t>(Phase::newton) + 1;

struct EvaluationCounter {
    const char* name;
    Index Evaluations::*member;
};

inline constexpr std::array<EvaluationCounter, 7> evaluation_counters{
    {{"values", &Evaluations::values},
     {"gradients", &Evaluations::gradients},
     {"jacobians", &Evaluations::jacobians},
     {"hessians", &Evaluations::hessians},
     {"proxes", &Evaluations::proxes},
     {"prox_iterations", &Evaluations::prox_iterations},
     {"factorizations", &Evaluations::factorizations}}};

/// total += sign * part, for a Result or a PhaseWork.
template <class Work>
void add_counts(Work& total, const Work& part, Index sign = 1) {
    total.iterations += sign * part.iterations;
    total.outer_iterations += sign * part.outer_iterations;
    total.seconds += static_cast<double>(sign) * part.seconds;
    for (const auto& [name, member] : evaluation_counters)
        total.evaluations.*member += sign * part.evaluations.*member;
}

/// The work of the phase in `before`, from the solve's totals then and now.
inline PhaseWork work_since(const PhaseWork& before, PhaseWork now) {
    add_counts(now, before, -1);
    now.phase = before.phase;
    now.runs = before.runs;
    return now;
}

/// Adds to the phase's entry, which is made if there is none.
inline void add_work(std::vector<PhaseWork>& phases, const PhaseWork& work) {
    const auto entry = std::ranges::find(phases, work.phase, &PhaseWork::phase);
    if (entry == phases.end()) return phases.push_back(work);
    entry->runs += work.runs;
    add_counts(*entry, work);
}

inline void add_earlier_work(Result& result, const Result& earlier) {
    add_counts(result, earlier);
    for (const PhaseWork& work : earlier.phases) add_work(result.phases, work);
}

}  // namespace proxlag
