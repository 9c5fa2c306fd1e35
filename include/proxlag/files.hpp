#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "proxlag/model.hpp"
#include "proxlag/options.hpp"
#include "proxlag/result.hpp"

namespace proxlag {

struct ProblemFile {
    /// The file's `name`, or else its own name without the extension.
    std::string name;
    std::shared_ptr<ModelProblem> problem;
    /// The options passed in, with those of the file's `solver` section on top.
    Options options;
    /// Where the file may not have been read as it was meant. Show these to the user.
    std::vector<std::string> warnings{};
};

/// Reads a YAML problem or an AMPL .nl file. Throws InputError, naming the cause and the place.
/// `parameters` replace those of the file before it is read, so they may change sizes; each is YAML text.
ProblemFile read_problem(const std::filesystem::path& path, const Options& options = {},
                         const std::map<std::string, std::string>& parameters = {});

/// The JSON text of a result, with variables and multipliers by name.
std::string to_json(const Problem& problem, const Result& result);

/// The point and multipliers of a JSON result, to start a solve from. What it lacks is as in a cold start.
Result read_result(const std::filesystem::path& path, const Problem& problem);

}  // namespace proxlag
