// One reader for each kind of entry in a YAML problem. docs/yaml.md describes the format.
#pragma once

#include "io/yaml/formula_reader.hpp"

namespace proxlag {

/// A `data` entry of the form {file: ...}. The file is relative to `folder`.
Expression read_data_file(const YamlNode& entry, const std::filesystem::path& folder);

void read_term(const YamlNode& entry, FormulaReader& formulas, Model& model);

void read_constraint(const std::string& name, const YamlNode& entry, FormulaReader& formulas, Model& model);

/// The whole problem. `parameters` replace those of the document.
std::unique_ptr<ModelProblem> read_model(const YamlNode& document, const std::filesystem::path& folder,
                                         const std::map<std::string, std::string>& parameters);

}  // namespace proxlag
