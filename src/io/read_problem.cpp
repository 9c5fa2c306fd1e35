#include "io/nl/nl_problem.hpp"
#include "io/yaml/solver_section.hpp"
#include "proxlag/files.hpp"

namespace proxlag {

ProblemFile read_problem(const std::filesystem::path& path, const Options& options) {
    ProblemFile file{nullptr, options};
    if (path.extension() == ".nl") {
        file.problem = NlProblem::read(path);
        return file;
    }
    const YamlNode document = YamlNode::read(path);
    document.allow_keys({"name", "problem", "solver"});
    const YamlNode problem = document.require("problem");
    problem.allow_keys({"file"});
    const YamlNode name = problem.require("file");
    file.problem = name.blame([&] { return NlProblem::read(path.parent_path() / name.text()); });
    if (const auto solver = document.find("solver")) apply_options(*solver, file.options);
    return file;
}

}  // namespace proxlag
