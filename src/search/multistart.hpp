#pragma once

#include <functional>

#include "proxlag/options.hpp"
#include "proxlag/result.hpp"

namespace proxlag {

/// The threads that the options allow, and how many of them a multistart can use.
Index allowed_threads(const Options& options);
Index thread_count(const Options& options);

/// Solves from start number `draw`, within the given seconds. Each thread has its own.
using StartRunner = std::function<const Result&(Index draw, double seconds)>;

/// Shares the starts out among the runners, one thread each, and returns the best result with the work of
/// all. Which one is best does not depend on how the starts were shared.
Result best_of_starts(const std::vector<StartRunner>& runners, const Options& options, bool maximises);

}  // namespace proxlag
