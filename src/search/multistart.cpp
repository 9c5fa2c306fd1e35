#include "search/multistart.hpp"

#include <future>
#include <mutex>
#include <thread>

#include "support/text.hpp"

namespace proxlag {
namespace {

/// The standings so far, shared by all threads.
class Standings {
public:
    Standings(const Resources& leader, const Start& start, const Goal& goal)
        : start_(start),
          goal_(goal),
          starts_(leader.options.multistart.starts),
          sense_(leader.problem.negated_objective ? -1 : 1) {}

    /// Solves from one start after another, while there are any and the runner's budget lasts.
    void work(Runner& runner) {
        const auto scope = Budget::scope(&runner.budget);
        Start start = start_;
        while ((start.draw = next_draw(runner.budget)) >= 0) {
            const Restorer subproblems(runner.budget.limits.subproblems_left);
            const Restorer is_muted(runner.journal.is_muted, start.draw > 0);
            enter(start.draw, runner.search.solve(start, goal_));
        }
    }

    Result finish(const Budget& budget) {
        best_.message += concat("; the best of ", finished_, " starts, of which ", solved_, " were solved");
        if (budget.was_interrupted()) best_.status = Status::interrupted;
        if (finished_ < starts_ && !budget.was_interrupted())
            best_.message += concat("; ", budget.seconds_left() > 0 ? "max_iterations" : "time_limit",
                                    " left no room for ", starts_ - finished_, " more");
        return best_;
    }

private:
    /// Negative when there is no more to do.
    Index next_draw(const Budget& budget) {
        const std::scoped_lock lock(mutex_);
        const bool is_spent =
            budget.was_interrupted() || budget.seconds_left() <= 0 || !budget.allows_iteration();
        return drawn_ == starts_ || (drawn_ > 0 && is_spent) ? -1 : drawn_++;
    }

    [[nodiscard]] Standing standing_of(const Result& result) const {
        const Grade grade = result.status == Status::unbounded                         ? Grade::unbounded
                            : result.status == Status::solved                          ? Grade::solved
                            : result.residuals.violation <= goal_.constraint_tolerance ? Grade::feasible
                                                                                       : Grade::infeasible;
        return {grade, or_infinite(sense_ * result.objective), result.residuals.violation};
    }

    /// A tie goes to the earlier draw, whichever finished first.
    [[nodiscard]] bool improves(Index draw, const Result& result) const {
        return draw < best_draw_ ? is_at_least_as_good(standing_of(result), standing_of(best_))
                                 : !is_at_least_as_good(standing_of(best_), standing_of(result));
    }

    void enter(Index draw, const Result& result) {
        const std::scoped_lock lock(mutex_);
        if (finished_++ == 0 || improves(draw, result)) {
            best_ = result;
            best_draw_ = draw;
        }
        solved_ += result.status == Status::solved ? 1 : 0;
    }

    std::mutex mutex_;
    const Start& start_;
    const Goal& goal_;
    Index starts_, drawn_ = 0, finished_ = 0, solved_ = 0, best_draw_ = 0;
    double sense_;
    Result best_;
};

}  // namespace

Index allowed_threads(const Options& options) {
    return options.threads > 0 ? options.threads : std::max(1U, std::thread::hardware_concurrency());
}

Index thread_count(const Options& options) {
    return std::min(allowed_threads(options), options.multistart.starts);
}

Result best_of_starts(std::list<Runner>& runners, const Start& start, const Goal& goal) {
    Runner& leader = runners.front();
    Budget& budget = leader.budget;
    Standings standings(leader, start, goal);
    // Each thread has its own share of the iterations, so that together they never take too many.
    const Index share = budget.iterations_left() / count(runners);
    const auto first_helper = share > 0 ? std::next(runners.begin()) : runners.end();
    const auto stopping_all_on_error = [&budget](const auto& work) {
        try {
            work();
        } catch (...) {
            budget.interrupt();
            throw;
        }
    };

    const Restorer last_iteration(budget.limits.last_iteration);
    std::vector<std::future<void>> helpers;
    stopping_all_on_error([&] {
        for (auto helper = first_helper; helper != runners.end(); ++helper) {
            helper->budget.follow(budget, share);
            helper->journal.start(leader.problem);
            budget.limits.last_iteration -= share;
            helpers.push_back(std::async(std::launch::async, [&, helper] {
                stopping_all_on_error([&] { standings.work(*helper); });
            }));
        }
        standings.work(leader);
        // Only this thread can ask whether the user has interrupted.
        for (std::future<void>& helper : helpers) {
            while (helper.wait_for(Budget::time_between_checks) != std::future_status::ready) budget.poll();
            helper.get();
        }
    });
    for (auto helper = first_helper; helper != runners.end(); ++helper) leader.journal.add(helper->journal);
    return standings.finish(budget);
}

}  // namespace proxlag
