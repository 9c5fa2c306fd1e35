#pragma once

#include <filesystem>
#include <memory>

#include "proxlag/options.hpp"
#include "proxlag/problem.hpp"

namespace proxlag {

struct ProblemFile {
    std::shared_ptr<Problem> problem;
    /// The options passed in, with those of the file's `solver` section on top.
    Options options;
};

/// Reads a YAML problem or an AMPL .nl file. Throws InputError, naming the cause and the place.
ProblemFile read_problem(const std::filesystem::path& path, const Options& options = {});

}  // namespace proxlag
