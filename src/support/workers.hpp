#pragma once

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

#include "proxlag/types.hpp"

namespace proxlag {

/// Threads that share the long loops of one solve. No result may depend on how many there are.
class Workers {
public:
    /// `threads` includes the caller's.
    explicit Workers(Index threads);

    /// While it lives, share() on this thread uses these workers. A problem's functions can thus use them
    /// with no place for threads in its interface.
    class Scope {
    public:
        explicit Scope(Workers* workers);
        Scope(const Scope&) = delete;
        Scope& operator=(const Scope&) = delete;
        ~Scope();

    private:
        Workers* outer_;
    };

    /// The most parts that share() makes on this thread.
    static Index available();

    /// Calls work(first, end, part), which must not throw, for ranges that cover [0, size). Each item costs
    /// about `cost` multiplications, and too little work is not split.
    template <class Work>
    static void share(Index size, Index cost, const Work& work) {
        constexpr Index worth_a_thread = 100000;
        const Index most = std::min(size, size * cost / worth_a_thread);
        const Index parts = most < 2 ? 1 : std::min(most, available());
        if (parts == 1) return work(0, size, 0);
        const auto one = [&](Index part) { work(size * part / parts, size * (part + 1) / parts, part); };
        run({[](const void* state, Index part) { (*static_cast<decltype(&one)>(state))(part); }, &one,
             parts});
    }

private:
    struct Job {
        void (*call)(const void* state, Index part) = nullptr;
        const void* state = nullptr;
        Index parts = 0;
    };
    static void run(const Job& job);
    void serve(const std::stop_token& stop, Index part);

    std::mutex mutex_;
    std::condition_variable_any posted_, finished_;
    Job job_;
    Index jobs_posted_ = 0, unfinished_ = 0;
    std::vector<std::jthread> threads_;
};

}  // namespace proxlag
