// A stationary point may be a maximum or a saddle point, as the default start of zero often is. It is suspect
// if the solve has not moved from its start, if the Hessian has negative curvature on its face, or if moving
// some variables on which nothing acts lowers the Lagrangian. This then moves a little at random and solves
// again. The first solution stands unless the objective falls clearly below it.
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

    /// Whether the Lagrangian has any on the solution's face.
    bool has_negative_curvature();
    /// Sets moved_ to x with the suspect variables moved at random. False if nothing nearby is defined.
    bool move_suspects(ConstVectorRef x);
    /// Whether one of a few such moves does. It is left in moved_.
    bool lowers_lagrangian(ConstVectorRef x);

    LocalState& local_;
    Vector moved_, draw_, shift_;
    Mask face_;
    std::vector<bool> is_suspect_;
};

}  // namespace proxlag
