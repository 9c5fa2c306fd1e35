// The names of Ipopt's options, to tell one of them from a misspelling.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace proxlag {

const std::vector<std::string>& ipopt_option_names();

/// With or without the prefix of Ipopt's restoration phase.
bool is_ipopt_option(std::string_view name);

}  // namespace proxlag
