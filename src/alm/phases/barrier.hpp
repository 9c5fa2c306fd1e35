// Finds the active bounds of a large cold start by smoothing them, where active-set steps would need hundreds
// of factorisations. It ends when its prediction of the solution is certified, or hands that to the inner
// solver. If it gets nowhere, active-set steps begin from the start, and may call on it once more.
#pragma once

#include "alm/phases/phase.hpp"
#include "steppers/barrier/barrier_method.hpp"

namespace proxlag {

class BarrierPhase final : public PhaseRunner {
public:
    using PhaseRunner::PhaseRunner;

    bool applies(Outcome last, const Iterate& iterate) override;
    Outcome run(Outcome last, Iterate& iterate) override;

private:
    enum class Penalty { hard, soft };

    /// `inaccurate` if the iterate is a prediction worth going on from, `diverged` if a hard penalty jams the
    /// first steps, and `stalled` for any other failure.
    Outcome follow_path(Penalty penalty, Iterate& iterate);
    Outcome take_steps(Penalty penalty, Iterate& iterate);
    /// Whether only the units keep the end of the path from being certified.
    [[nodiscard]] bool needs_other_units(const Iterate& iterate) const;
    [[nodiscard]] Index patience() const;
    [[nodiscard]] bool can_predict() const;
    bool certifies_prediction(Iterate& iterate);
    void log_subproblem(Iterate& iterate, std::optional<Outcome> outcome);
    [[nodiscard]] bool is_first_run() const { return context().work.runs_of(Phase::barrier) == 1; }

    std::optional<BarrierMethod> method_;
};

}  // namespace proxlag
