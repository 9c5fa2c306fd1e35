#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace proxlag {

/// The file's bytes. Throws InputError if it cannot be read or is longer than `limit`.
std::string read_bytes(const std::filesystem::path& path, std::size_t limit);

/// Replaces the file all at once, so that a reader never sees a part of it. Throws InputError on failure.
void write_atomically(const std::filesystem::path& path, std::string_view content);

/// Throws InputError if write_atomically is sure to fail, so that a long solve is not lost to a typo.
void check_writable(const std::filesystem::path& path);

}  // namespace proxlag
