#include "support/budget.hpp"

#include <future>
#include <thread>

namespace proxlag {
namespace {

/// An interrupted solve may take this long to measure the point that it returns.
constexpr double finishing_seconds = 0.25;

}  // namespace

Budget*& Budget::current() {
    static thread_local Budget* budget = nullptr;
    return budget;
}

void check_limits() {
    if (Budget* const budget = Budget::current()) budget->check();
}

void Budget::start(double seconds, Limits first_limits) {
    clock_ = {};
    seconds_ = seconds;
    limits = first_limits;
    spent = {};
    own_interruption_ = false;
}

void Budget::follow(Budget& leader, Index iterations) {
    start(leader.seconds_, {iterations, leader.limits.subproblems_left});
    clock_ = leader.clock_;
    interruption_ = leader.interruption_;
}

void Budget::poll() {
    if (!was_interrupted() && is_interrupted_ && is_interrupted_()) interrupt();
}

void Budget::check() {
    if (!is_finishing_) {
        poll();
        if (was_interrupted()) throw Stopped(Status::interrupted);
    }
    if (seconds_ < infinity && seconds() >= seconds_) throw Stopped(Status::time_limit);
}

void Budget::finish(const std::function<void()>& work) {
    const Restorer finishing(is_finishing_, was_interrupted());
    const Restorer deadline(seconds_);
    if (is_finishing_) seconds_ = std::min(seconds_, seconds() + finishing_seconds);
    try {
        work();
    } catch (const Stopped&) {
        // The point is returned as far as it has been measured.
    }
}

void run_interruptibly(std::function<void()> job) {
    Budget* const budget = Budget::current();
    if (budget == nullptr || !budget->is_watched()) return job();
    budget->check();
    std::packaged_task<void()> task(std::move(job));
    std::future<void> done = task.get_future();
    std::thread(std::move(task)).detach();
    while (done.wait_for(Budget::time_between_checks) != std::future_status::ready) budget->check();
    done.get();
}

}  // namespace proxlag
