// Solves a square system, such as a simulation, by Newton's method after the SQP phase has failed on it.
#pragma once

#include "alm/phases/phase.hpp"
#include "steppers/square/newton_method.hpp"

namespace proxlag {

class NewtonPhase final : public PhaseRunner {
public:
    using PhaseRunner::PhaseRunner;

    bool applies(Outcome last, const Iterate& iterate) override;
    Outcome run(Outcome last, Iterate& iterate) override;

private:
    struct Parameters;

    Outcome take_steps(Iterate& iterate);

    std::optional<NewtonMethod> method_;
};

}  // namespace proxlag
