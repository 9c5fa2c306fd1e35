// A stationary start may be a maximum or a saddle point, as the default start of zero often is. If the solve
// has not moved from it, or has left some variables on which nothing acts though moving them lowers the
// Lagrangian, this moves them a little at random and solves again. The first solution stands unless the
// objective then falls clearly below it.
#pragma once

#include "alm/local_state.hpp"

namespace proxlag {

class Perturbation {
public:
    explicit Perturbation(LocalState& local);

    /// Whether the solution is suspect, and there is a move away from it.
    bool find_move();
    /// Solves from that move.
    Outcome run();

private:
    struct Parameters;

    /// Sets moved_ to x with the suspect variables moved at random. False if nothing nearby is defined.
    bool move_suspects(ConstVectorRef x);
    /// Whether one of a few such moves does. It is left in moved_.
    bool lowers_lagrangian(ConstVectorRef x);

    LocalState& local_;
    Vector moved_, draw_;
    std::vector<bool> is_suspect_;
};

}  // namespace proxlag
