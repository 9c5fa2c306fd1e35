#pragma once

#include "io/yaml/yaml_node.hpp"
#include "proxlag/options.hpp"

namespace proxlag {

/// Applies a map of options, nested or dotted.
void apply_options(const YamlNode& section, Options& options);

/// Applies a preset: a map of options, either bare or under the key `solver`.
void apply_preset(const std::filesystem::path& path, Options& options);

}  // namespace proxlag
