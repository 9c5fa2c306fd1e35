#include "multistart.hpp"

#include <mutex>
#include <thread>
#include <tuple>

#include "core/stopwatch.hpp"
#include "core/text.hpp"

namespace proxlag {
namespace {

/// The standings so far, shared by all threads.
class Standings {
public:
    Standings(Index starts, double time_limit, bool maximises)
        : starts_(starts), stopwatch_(time_limit), sense_(maximises ? -1 : 1) {}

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

    [[nodiscard]] std::tuple<int, double, Index> rank(const Result& result, Index draw) const {
        if (result.status == Status::unbounded) return {0, 0, draw};
        if (result.status == Status::solved) return {1, sense_ * result.objective, draw};
        return {2, result.residuals.violation, draw};
    }

    void enter(Index draw, const Result& result) {
        const std::scoped_lock lock(mutex_);
        if (finished_++ == 0 || rank(result, draw) < rank(best_, best_draw_)) {
            best_ = result;
            best_draw_ = draw;
        }
        solved_ += result.status == Status::solved ? 1 : 0;
        was_interrupted_ = was_interrupted_ || result.status == Status::interrupted;
        total_.iterations += result.iterations;
        total_.outer_iterations += result.outer_iterations;
        for (const auto counter :
             {&Evaluations::values, &Evaluations::gradients, &Evaluations::jacobians, &Evaluations::hessians,
              &Evaluations::proxes, &Evaluations::prox_iterations, &Evaluations::factorizations}) {
            total_.evaluations.*counter += result.evaluations.*counter;
        }
    }

    std::mutex mutex_;
    Index starts_, drawn_ = 0, finished_ = 0, solved_ = 0, best_draw_ = 0;
    Stopwatch stopwatch_;
    double sense_;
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

Result best_of_starts(const std::vector<StartRunner>& runners, Index starts, double time_limit,
                      bool maximises) {
    Standings standings(starts, time_limit, maximises);
    {
        std::vector<std::jthread> threads;
        for (std::size_t k = 1; k < runners.size(); ++k)
            threads.emplace_back([&, k] { standings.work(runners[k]); });
        standings.work(runners[0]);
    }
    return standings.finish();
}

}  // namespace proxlag
