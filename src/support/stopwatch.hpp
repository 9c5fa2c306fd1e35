#pragma once

#include <chrono>
#include <exception>

#include "proxlag/types.hpp"

namespace proxlag {

/// Unwinds a solve from however deep in an inner solver the time ran out.
struct OutOfTime : std::exception {};
/// The same, when the user has stopped a solve within the solve.
struct Interrupted : std::exception {};

class Stopwatch {
public:
    explicit Stopwatch(double limit = infinity) : limit_(limit) {}

    [[nodiscard]] double seconds() const {
        return std::chrono::duration<double>(Clock::now() - start_).count();
    }

    [[nodiscard]] double seconds_left() const { return limit_ - seconds(); }
    void lift_limit() { limit_ = infinity; }

    void check() const {
        if (limit_ < infinity && seconds() >= limit_) throw OutOfTime();
    }

private:
    using Clock = std::chrono::steady_clock;
    Clock::time_point start_ = Clock::now();
    double limit_;
};

}  // namespace proxlag
