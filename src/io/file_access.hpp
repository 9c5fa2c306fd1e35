#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "support/restorer.hpp"

namespace proxlag {

/// The file's bytes. Throws InputError if it cannot be read or is longer than `limit`.
std::string read_bytes(const std::filesystem::path& path, std::size_t limit);

/// Replaces the file all at once, so that a reader never sees a part of it. Throws InputError on failure.
void write_atomically(const std::filesystem::path& path, std::string_view content);

/// While it lives, it records the files that this thread reads, so that no output replaces one of them.
class FileLedger {
public:
    FileLedger() : scope_(current(), this) {}

    /// Does nothing if there is no ledger.
    static void note_input(const std::filesystem::path& path);

    /// Throws InputError if the path is that of an input so far or of another output, or if
    /// write_atomically is sure to fail. So a long solve is not lost to a typo. `role` is for messages.
    void claim_output(const std::filesystem::path& path, const std::string& role);
    /// Checks the outputs against the inputs that have been read since.
    void check_outputs() const;

private:
    struct Output {
        std::filesystem::path path;
        std::string role;
    };

    static FileLedger*& current();
    void check_against_inputs(const Output& output) const;

    std::vector<std::filesystem::path> inputs_;
    std::vector<Output> outputs_;
    Restorer<FileLedger*> scope_;
};

}  // namespace proxlag
