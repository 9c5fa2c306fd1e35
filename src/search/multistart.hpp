#pragma once

#include <list>

#include "search/form_search.hpp"

namespace proxlag {

/// The threads that the options allow, and how many of them a multistart can use.
Index allowed_threads(const Options& options);
Index thread_count(const Options& options);

/// One thread's problem, with all that solves it.
struct Runner : Resources {
    using Resources::Resources;
    FormSearch search{*this};
};

/// Shares the starts out among the runners, one thread each, and returns the best result. The first is the
/// caller's: its budget holds for all, and its journal gets the work of all. Unless a limit is reached, which
/// result is best does not depend on how the starts were shared.
Result best_of_starts(std::list<Runner>& runners, const Start& start, const Goal& goal);

}  // namespace proxlag
