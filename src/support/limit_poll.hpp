#pragma once

#include "proxlag/types.hpp"

namespace proxlag {

/// For pass k of a loop over a large model, whose passes take less than a microsecond each.
inline void check_limits_at(Index k) {
    constexpr Index passes_between_checks = 1 << 16;
    if ((k + 1) % passes_between_checks == 0) check_limits();
}

/// Calls check_limits() every few milliseconds, from a loop whose passes are too short to check each.
class LimitPoll {
public:
    /// `work` is about the multiplications, or the memory accesses, since the last call.
    void after(Index work = 1) {
        work_ += work;
        if (work_ < work_between_checks) return;
        work_ = 0;
        check_limits();
    }

private:
    static constexpr Index work_between_checks = 1'000'000;

    Index work_ = 0;
};

}  // namespace proxlag
