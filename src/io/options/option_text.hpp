// Options as modelling tools write them: "key=value" or "key value", with or without quotes.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "proxlag/types.hpp"

namespace proxlag {

struct Setting {
    std::string name;
    /// Empty if the text ends after the name.
    std::optional<std::string> value;
    Index line = 1;
};

/// A word that begins with # is a comment to the end of its line. `source` is for messages.
std::vector<Setting> split_settings(std::string_view text, const std::string& source);

}  // namespace proxlag
