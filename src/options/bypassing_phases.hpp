#pragma once

#include "proxlag/options.hpp"

namespace proxlag {

/// These phases can solve a problem with no call of the inner method or the policies. So once the user has
/// chosen one of those, they run only if asked for.
inline void turn_off_bypassing_phases(Options::Phases& phases) {
    for (Choice* choice : {&phases.barrier, &phases.quasi_newton, &phases.sqp}) {
        if (*choice == Choice::automatic) *choice = Choice::off;
    }
}

}  // namespace proxlag
