#include "io/yaml/solver_section.hpp"

namespace proxlag {
namespace {

void apply_group(const YamlNode& group, const std::string& prefix, Options& options) {
    for (const YamlNode::Entry& entry : group.entries()) {
        const std::string name = prefix + entry.key.text();
        if (entry.value.is_map()) {
            apply_group(entry.value, name + ".", options);
            continue;
        }
        entry.key.blame([&] { return options.get(name); });
        entry.value.blame([&] { options.set(name, entry.value.text()); });
    }
}

}  // namespace

void apply_options(const YamlNode& section, Options& options) { apply_group(section, "", options); }

void apply_preset(const std::filesystem::path& path, Options& options) {
    const YamlNode preset = YamlNode::read(path);
    const std::optional<YamlNode> section = preset.find("solver");
    if (section) preset.allow_keys({"solver"});
    apply_options(section.value_or(preset), options);
}

}  // namespace proxlag
