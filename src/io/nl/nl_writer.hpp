#pragma once

#include <string>

#include "proxlag/problem.hpp"

namespace proxlag {

/// A model as the text of a .nl file, with its variables and rows in their own order.
/// Throws InputError for what the format cannot state.
std::string nl_text(Problem& problem);

}  // namespace proxlag
