#include "search/multistart.hpp"

#include <mutex>
#include <thread>

#include "certificate/standing.hpp"
#include "support/numeric.hpp"
#include "support/stopwatch.hpp"
#include "support/text.hpp"
#include "support/work.hpp"

namespace proxlag {
namespace {

/// The standings so far, shared by all threads.
class Standings {
public:
    Standings(const Options& options, bool maximises)
        : starts_(options.multistart.starts),
          stopwatch_(options.time_limit),
          constraint_tolerance_(options.constraint_tolerance),
          sense_(maximises ? -1 : 1) {}

    void work(const StartRunner& run) {
        try {
            for (Index draw = next_draw(); draw >= 0; draw = next_draw())
                enter(draw, run(draw, stopwatch_.seconds_left()));
        } catch (...) {
            const std::scoped_lock lock(mutex_);
            if (!failure_) failure_ = std::current_exception();
        }
    }

    Result finish() {
        if (failure_) std::rethrow_exception(failure_);
        best_.message += concat("; the best of ", finished_, " starts, of which ", solved_, " were solved");
        if (was_interrupted_) best_.status = Status::interrupted;
        best_.iterations = total_.iterations;
        best_.outer_iterations = total_.outer_iterations;
        best_.evaluations = total_.evaluations;
        best_.phases = total_.phases;
        std::ranges::sort(best_.phases, {}, &PhaseWork::phase);
        best_.seconds = stopwatch_.seconds();
        return best_;
    }

private:
    /// Negative when there is no more to do.
    Index next_draw() {
        const std::scoped_lock lock(mutex_);
        const bool is_over = drawn_ == starts_ || failure_ || was_interrupted_ ||
                             (drawn_ > 0 && stopwatch_.seconds_left() <= 0);
        return is_over ? -1 : drawn_++;
    }

    [[nodiscard]] Standing standing_of(const Result& result) const {
        const Grade grade = result.status == Status::unbounded                    ? Grade::unbounded
                            : result.status == Status::solved                     ? Grade::solved
                            : result.residuals.violation <= constraint_tolerance_ ? Grade::feasible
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
        was_interrupted_ = was_interrupted_ || result.status == Status::interrupted;
        add_counts(total_, result);
        for (const PhaseWork& work : result.phases) add_work(total_.phases, work);
    }

    std::mutex mutex_;
    Index starts_, drawn_ = 0, finished_ = 0, solved_ = 0, best_draw_ = 0;
    Stopwatch stopwatch_;
    double constraint_tolerance_, sense_;
    Result best_, total_;
    bool was_interrupted_ = false;
    std::exception_ptr failure_;
};

}  // namespace

Index allowed_threads(const Options& options) {
    return options.threads > 0 ? options.threads : std::max(1U, std::thread::hardware_concurrency());
}

Index thread_count(const Options& options) {
    return std::min(allowed_threads(options), options.multistart.starts);
}

Result best_of_starts(const std::vector<StartRunner>& runners, const Options& options, bool maximises) {
    Standings standings(options, maximises);
    {
        std::vector<std::jthread> threads;
        for (std::size_t k = 1; k < runners.size(); ++k)
            threads.emplace_back([&, k] { standings.work(runners[k]); });
        standings.work(runners[0]);
    }
    return standings.finish();
}

}  // namespace proxlag
