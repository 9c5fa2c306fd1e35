#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace proxlag {

struct TextFile {
    std::string name, text;
};

/// Removes the first line from `text`, and returns it without its end.
std::string_view take_line(std::string_view& text);

/// Text as UTF-8 with "\n" line ends, from UTF-8, UTF-16 or UTF-32 with or without a byte-order mark, or
/// from Windows-1252. `name` is for messages. Throws InputError for what is not text.
std::string decode_text(std::string bytes, const std::string& name);

std::string read_text(const std::filesystem::path& path, std::size_t limit);

}  // namespace proxlag
