#pragma once

#include "cli/commands.hpp"
#include "proxlag/files.hpp"

namespace proxlag::cli {

/// Reads a problem and applies the command line to it.
ProblemFile load(const std::string& path, const Overrides& overrides, const Options& defaults = {});

}  // namespace proxlag::cli
