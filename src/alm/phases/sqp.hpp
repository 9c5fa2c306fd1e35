// One short subproblem under a very large penalty. Newton's method on it is sequential quadratic programming
// (Nocedal and Wright, "Numerical Optimization", chapters 17 and 18): much the fastest near a solution or
// under linear constraints, but apt to crawl along curved ones.
#pragma once

#include "alm/phases/phase.hpp"

namespace proxlag {

class SqpPhase final : public PhaseRunner {
public:
    using PhaseRunner::PhaseRunner;

    bool applies(Outcome last, const Iterate& iterate) override;
    Outcome run(Outcome last, Iterate& iterate) override;

private:
    struct Parameters;
};

}  // namespace proxlag
