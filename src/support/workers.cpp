#include "support/workers.hpp"

#include "support/numeric.hpp"

namespace proxlag {
namespace {

thread_local Workers* current = nullptr;

}  // namespace

Workers::Workers(Index threads) {
    for (Index part = 1; part < threads; ++part) {
        threads_.emplace_back([this, part](const std::stop_token& stop) { serve(stop, part); });
    }
}

Workers::Scope::Scope(Workers* workers) : outer_(std::exchange(current, workers)) {}

Workers::Scope::~Scope() { current = outer_; }

Index Workers::available() { return current == nullptr ? 1 : count(current->threads_) + 1; }

void Workers::run(const Job& job) {
    Workers& team = *current;
    std::unique_lock lock(team.mutex_);
    team.job_ = job;
    team.unfinished_ = job.parts - 1;
    ++team.jobs_posted_;
    lock.unlock();
    team.posted_.notify_all();
    job.call(job.state, 0);
    lock.lock();
    team.finished_.wait(lock, [&] { return team.unfinished_ == 0; });
}

void Workers::serve(const std::stop_token& stop, Index part) {
    std::unique_lock lock(mutex_);
    for (Index seen = 0; posted_.wait(lock, stop, [&] { return jobs_posted_ != seen; });) {
        seen = jobs_posted_;
        if (part >= job_.parts) continue;
        lock.unlock();
        job_.call(job_.state, part);
        lock.lock();
        if (--unfinished_ == 0) finished_.notify_one();
    }
}

}  // namespace proxlag
