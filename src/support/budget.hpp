#pragma once

#include <algorithm>
#include <atomic>
#include <functional>

#include "proxlag/result.hpp"
#include "support/restorer.hpp"
#include "support/stopwatch.hpp"

namespace proxlag {

/// Unwinds a solve from however deep it was when its time ran out or it was interrupted.
struct Stopped : std::exception {
    explicit Stopped(Status why) : status(why) {}
    Status status;
};

/// For a status that says that the solve was cut short. Null for any other.
inline const char* limit_message(Status status) {
    return status == Status::interrupted       ? "the solve was interrupted"
           : status == Status::time_limit      ? "the time limit was reached"
           : status == Status::iteration_limit ? "the iteration limit was reached"
                                               : nullptr;
}

inline void end_at_limit(Status status, Result& result) {
    result.status = status;
    result.message = limit_message(status);
}

/// What one solve may spend, and has spent, over all its starts, attempts and auxiliary solves.
class Budget {
public:
    static constexpr Index no_limit = std::numeric_limits<Index>::max();
    /// While this thread waits for another.
    static constexpr std::chrono::milliseconds time_between_checks{10};

    /// What is left for the running part of the solve. A part narrows it under a `Restorer`.
    struct Limits {
        /// The count in `spent` at which iterations end.
        Index last_iteration = no_limit;
        Index subproblems_left = no_limit;
    };

    explicit Budget(std::function<bool()> is_interrupted = {}) : is_interrupted_(std::move(is_interrupted)) {}

    void start(double seconds, Limits first_limits);
    /// For another thread of a multistart: the leader's clock and interruption, and so many iterations.
    void follow(Budget& leader, Index iterations);

    /// Throws Stopped if the time is up or the solve has been interrupted.
    void check();
    /// Asks the user whether to interrupt.
    void poll();
    /// From any thread.
    void interrupt() { *interruption_ = true; }
    [[nodiscard]] bool was_interrupted() const { return *interruption_; }
    /// Whether check() can ever throw in the middle of an iteration.
    [[nodiscard]] bool is_watched() const {
        return seconds_ < infinity || is_interrupted_ || interruption_ != &own_interruption_;
    }
    /// Runs `work` although the solve has been interrupted, but only for a moment, and not once time is up.
    void finish(const std::function<void()>& work);

    [[nodiscard]] double seconds() const { return clock_.seconds(); }
    [[nodiscard]] double seconds_left() const { return seconds_ - seconds(); }
    [[nodiscard]] Index iterations_left() const { return limits.last_iteration - spent.iterations; }
    [[nodiscard]] bool allows_iteration() const { return iterations_left() > 0; }
    [[nodiscard]] bool allows_subproblem() const { return allows_iteration() && limits.subproblems_left > 0; }
    /// Allows no more than so many further iterations.
    void narrow(Index iterations) {
        limits.last_iteration = spent.iterations + std::clamp<Index>(iterations, 0, iterations_left());
    }

    /// While it lives, check_limits() on this thread consults this budget, or none. So a factorisation or a
    /// prox needs no place for it in its interface.
    [[nodiscard]] static Restorer<Budget*> scope(Budget* budget) { return {current(), budget}; }
    static Budget*& current();

    Limits limits;
    PhaseWork spent;

private:
    std::function<bool()> is_interrupted_;
    std::atomic<bool> own_interruption_ = false;
    std::atomic<bool>* interruption_ = &own_interruption_;
    Stopwatch clock_;
    double seconds_ = infinity;
    bool is_finishing_ = false;
};

/// For a long call of another library, which cannot check the limits itself. It runs on a thread of its own
/// while this one does. If the solve stops, it is left to end there, so it must own all that it touches.
void run_interruptibly(std::function<void()> job);

}  // namespace proxlag
