#pragma once

#include <algorithm>
#include <memory>

#include "proxlag/types.hpp"
#include "support/restorer.hpp"

namespace proxlag {

/// Threads that share the long loops of one solve. No result may depend on how many there are.
class Workers {
public:
    /// `threads` includes the caller's.
    explicit Workers(Index threads);
    Workers(const Workers&) = delete;
    Workers& operator=(const Workers&) = delete;
    ~Workers();

    /// While it lives, share() on this thread uses these workers. A problem's functions can thus use them
    /// with no place for threads in its interface.
    [[nodiscard]] static Restorer<Workers*> scope(Workers* workers);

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
    class Team;

    static void run(const Job& job);
    /// The child of a fork has none of its parent's threads, so it can neither use nor end them.
    void forget_team_of_parent();

    Index threads_;
    /// Made when first needed.
    std::unique_ptr<Team> team_;
};

}  // namespace proxlag
