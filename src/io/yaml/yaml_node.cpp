#include "io/yaml/yaml_node.hpp"

#include <algorithm>

#include "io/text_file.hpp"
#include "support/limits.hpp"
#include "support/warnings.hpp"

namespace proxlag {
namespace {

bool continues_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U; }

std::size_t character_count(std::string_view text) {
    return text.size() - std::ranges::count_if(text, continues_character);
}

}  // namespace

void fail_in_source(const YamlNode::Source& source, std::size_t offset, const std::string& message) {
    constexpr std::size_t reach = 70;
    const std::string_view text = source.text;
    offset = std::min(offset, text.size() - (text.ends_with('\n') ? 1 : 0));
    const std::string_view before = text.substr(0, offset);
    const std::size_t line_start = before.rfind('\n') + 1;
    std::size_t from = std::max(line_start, offset - std::min(offset, reach));
    std::size_t to = std::min({text.find('\n', offset), text.size(), offset + reach});
    while (from < offset && continues_character(text[from])) ++from;
    while (to < text.size() && continues_character(text[to])) ++to;
    std::string shown(text.substr(from, to - from));
    std::ranges::replace_if(
        shown, [](unsigned char c) { return c < ' '; }, ' ');
    throw LocatedError(concat(source.name, ":", std::ranges::count(before, '\n') + 1, ":",
                              character_count(before.substr(line_start)) + 1, ": ", message, "\n    ", shown,
                              "\n    ", std::string(character_count(before.substr(from)), ' '), "^"));
}

YamlNode YamlNode::read(const std::filesystem::path& path) {
    return parse(read_text(path, limits::yaml_bytes), path.string());
}

// Quotes, folds and indentation lie between the source and the text, so the two are matched by their
// visible characters.
void YamlNode::fail_at(std::size_t position, const std::string& message) const {
    const std::string& source = source_->text;
    std::size_t offset = value_->offset;
    for (std::size_t k = 0, next = offset; position > 0 && k <= position && k < value_->text.size(); ++k) {
        if (std::isspace(static_cast<unsigned char>(value_->text[k])) != 0) continue;
        const std::size_t found = source.find(value_->text[k], next);
        if (found == std::string::npos) break;
        offset = found + (k < position ? 1 : 0);
        next = found + 1;
    }
    fail_in_source(*source_, offset, message);
}

void YamlNode::warn(const std::string& message) const {
    if (!WarningScope::wants_more()) return;
    const std::string_view before = std::string_view(source_->text).substr(0, value_->offset);
    proxlag::warn(source_->name, ":", std::ranges::count(before, '\n') + 1, ": ", message);
}

const std::string& YamlNode::text() const {
    if (is_null()) fail("a value is missing here");
    if (!is_scalar()) fail("expected a single value, not a ", is_list() ? "list" : "map");
    return value_->text;
}

std::vector<YamlNode> YamlNode::items() const {
    if (!is_list() && !is_null()) fail("expected a list");
    std::vector<YamlNode> items;
    for (const auto& child : value_->children) items.push_back({source_, child});
    return items;
}

std::vector<YamlNode::Entry> YamlNode::entries() const {
    if (!is_map() && !is_null()) fail("expected entries of the form 'key: value'");
    std::vector<Entry> entries;
    for (std::size_t k = 0; k < value_->children.size(); k += 2) {
        entries.push_back({{source_, value_->children[k]}, {source_, value_->children[k + 1]}});
    }
    return entries;
}

std::optional<YamlNode> YamlNode::find(std::string_view key) const {
    for (const Entry& entry : entries()) {
        if (entry.key.text() == key) return entry.value;
    }
    return std::nullopt;
}

YamlNode YamlNode::require(std::string_view key) const {
    std::optional<YamlNode> value = find(key);
    if (!value) fail("'", key, "' is missing");
    return *value;
}

void YamlNode::allow_keys(const std::vector<std::string>& keys) const {
    for (const Entry& entry : entries()) {
        const std::string& key = entry.key.text();
        if (std::ranges::find(keys, key) != keys.end()) continue;
        const std::string hint = suggestion(key, keys);
        entry.key.fail("unknown key '", key, "'", hint.empty() ? "; the keys here are " + join(keys) : hint);
    }
}

}  // namespace proxlag
