#pragma once

#include <filesystem>
#include <string>

namespace proxlag {

/// Text as UTF-8 with "\n" line ends, from UTF-8, UTF-16 or UTF-32 with or without a byte-order mark, or
/// from Windows-1252. `name` is for messages. Throws InputError for what is not text.
std::string decode_text(std::string bytes, const std::string& name);

std::string read_text(const std::filesystem::path& path, std::size_t limit);

}  // namespace proxlag
