#pragma once

#include <atomic>
#include <csignal>

#include "proxlag/solver.hpp"

namespace proxlag::cli {

/// Atomic, since any thread may take the signal.
inline std::atomic<int> interrupted = 0;

/// Makes the first Ctrl-C or termination request end the solve with its best point. A second one ends
/// the program at once.
inline Extensions stop_on_interruption() {
    struct sigaction action {};
    action.sa_handler = [](int) { interrupted = 1; };
    action.sa_flags = SA_RESETHAND | SA_RESTART;
    for (const int signal : {SIGINT, SIGTERM}) sigaction(signal, &action, nullptr);
    return {.is_interrupted = [] { return interrupted != 0; }};
}

}  // namespace proxlag::cli
