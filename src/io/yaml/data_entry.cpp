#include <algorithm>

#include "io/data/delimited.hpp"
#include "io/data/sparse_formats.hpp"
#include "io/text_file.hpp"
#include "io/yaml/sections.hpp"
#include "support/limits.hpp"

namespace proxlag {
namespace {

/// The entry's text if it is one of the choices, or `fallback` if there is none.
std::string choice(const YamlNode& entry, const char* key, const std::vector<std::string>& choices,
                   std::string fallback) {
    const std::optional<YamlNode> node = entry.find(key);
    if (!node) return fallback;
    if (std::ranges::find(choices, node->text()) == choices.end()) {
        node->fail(key, " must be one of '", join(choices, "', '"), "'", suggestion(node->text(), choices));
    }
    return node->text();
}

std::optional<Index> whole_entry(const YamlNode& entry, const char* key) {
    const std::optional<YamlNode> node = entry.find(key);
    if (!node) return std::nullopt;
    const double value = parse_number(node->text()).value_or(-1);
    if (value < 0 || value > limits::array_entries || value != std::trunc(value))
        node->fail(key, " must be a whole number, 0 or more");
    return static_cast<Index>(value);
}

std::string guess_format(const std::filesystem::path& path, std::string_view text) {
    if (path.extension() == ".mtx" || trim(text).starts_with("%%")) return "matrix_market";
    return path.extension() == ".libsvm" || path.extension() == ".svm" || looks_like_libsvm(text) ? "libsvm"
                                                                                                  : "csv";
}

Expression read_table(const YamlNode& entry, const TextFile& file) {
    entry.allow_keys(
        {"file", "format", "column", "columns", "header", "delimiter", "decimal", "skip_rows", "missing"});
    TableRequest request;
    const std::optional<YamlNode> column = entry.find("column");
    const std::optional<YamlNode> columns = entry.find("columns");
    if (column && columns) columns->fail("give either column or columns, not both");
    for (const YamlNode& name : column    ? std::vector{*column}
                                : columns ? columns->items()
                                          : std::vector<YamlNode>())
        request.columns.push_back(name.text());
    if (const std::string header = choice(entry, "header", {"true", "false", "True", "False"}, "");
        !header.empty())
        request.has_header = lower_case(header) == "true";
    const std::string delimiter = choice(entry, "delimiter", {",", ";", "|", "tab", "space", "\t", " "}, "");
    request.delimiter = delimiter == "tab" ? '\t' : delimiter == "space" ? ' ' : delimiter[0];
    request.decimal = choice(entry, "decimal", {".", ","}, "")[0];
    request.skip_rows = whole_entry(entry, "skip_rows").value_or(0);
    if (const auto missing = entry.find("missing")) {
        request.missing = parse_number(missing->text());
        if (!request.missing) missing->fail("missing must be a number");
    }
    const Matrix table = read_delimited(file, request);
    const bool is_vector = !columns && (table.cols() == 1 || table.rows() == 1);
    return is_vector ? Expression(table.reshaped()) : Expression(table);
}

Expression read_samples(const YamlNode& entry, const TextFile& file) {
    entry.allow_keys({"file", "format", "part", "features"});
    const std::string part = choice(entry, "part", {"features", "labels", "signs"}, "features");
    const Samples samples = read_libsvm(file, whole_entry(entry, "features"));
    if (part != "signs") return part == "labels" ? Expression(samples.labels) : Expression(samples.features);
    const auto labels = samples.labels.array();
    if (!(labels == labels.minCoeff() || labels == labels.maxCoeff()).all() ||
        labels.minCoeff() == labels.maxCoeff()) {
        reject(file.name, ": 'signs' needs exactly two different labels");
    }
    return Vector((labels == labels.maxCoeff()).cast<double>() * 2 - 1);
}

}  // namespace

Expression read_data_file(const YamlNode& entry, const std::filesystem::path& folder) {
    entry.allow_keys({"file", "format", "column", "columns", "header", "delimiter", "decimal", "skip_rows",
                      "missing", "part", "features"});
    const YamlNode name = entry.require("file");
    const std::filesystem::path path = folder / name.text();
    const TextFile file{path.string(), name.blame([&] { return read_text(path, limits::data_bytes); })};
    const std::string format =
        choice(entry, "format", {"csv", "tsv", "libsvm", "matrix_market"}, guess_format(path, file.text));
    if (format == "libsvm") return read_samples(entry, file);
    if (format != "matrix_market") return read_table(entry, file);
    entry.allow_keys({"file", "format"});
    const Expression matrix = read_matrix_market(file);
    return matrix.shape().columns == 1 ? reshape(matrix, matrix.size()) : matrix;
}

}  // namespace proxlag
