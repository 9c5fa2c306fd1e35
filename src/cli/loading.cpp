#include "cli/loading.hpp"

#include "io/yaml/solver_section.hpp"

namespace proxlag::cli {

ProblemFile load(const std::string& path, const Overrides& overrides, const Options& defaults) {
    ProblemFile file = read_problem(path, defaults);
    for (const std::string& config : overrides.configs) apply_preset(config, file.options);
    for (const std::string& setting : overrides.settings) {
        const std::size_t equals = setting.find('=');
        if (equals == std::string::npos) reject("--set takes key=value, not '", setting, "'");
        file.options.set(setting.substr(0, equals), setting.substr(equals + 1));
    }
    return file;
}

}  // namespace proxlag::cli
