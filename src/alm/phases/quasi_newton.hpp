// Solves a smooth problem that has no Hessian with about one evaluation a step, where first-order subproblems
// would take tens of times as many. If it gets nowhere, the next phase begins from the start.
#pragma once

#include "alm/phases/phase.hpp"
#include "steppers/quasi_newton/quasi_newton_method.hpp"

namespace proxlag {

class QuasiNewtonPhase final : public PhaseRunner {
public:
    using PhaseRunner::PhaseRunner;

    bool applies(Outcome last, const Iterate& iterate) override;
    Outcome run(Outcome last, Iterate& iterate) override;

private:
    struct Parameters;

    Outcome take_steps(Iterate& iterate);

    std::optional<QuasiNewtonMethod> method_;
};

}  // namespace proxlag
