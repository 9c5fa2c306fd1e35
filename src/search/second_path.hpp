// Solves a small nonconvex model once more from a small penalty. The objective then leads and the constraints
// follow, at times to a lower minimum. That is too rare to be worth more than a few milliseconds, so
// callbacks, which may take any time, are spared it.
#pragma once

#include "alm/phases/start.hpp"

namespace proxlag {

class SecondPathPhase final : public PhaseRunner {
public:
    SecondPathPhase(const PhaseContext& context, StartPhase& start);

    bool applies(Outcome last, const Iterate& iterate) override;
    Outcome run(Outcome last, Iterate& iterate) override;

private:
    struct Parameters;

    [[nodiscard]] Index affordable_iterations() const;

    StartPhase& start_;
    Vector first_solution_;
};

}  // namespace proxlag
