#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "io/located_error.hpp"
#include "support/text.hpp"

namespace proxlag {

/// A value in a YAML document that knows its place, so that every complaint can show it.
class YamlNode {
public:
    struct Source {
        std::string name, text;
    };
    struct Value {
        enum class Kind { null, scalar, list, map } kind = Kind::null;
        /// Whether a list has a dash before each item.
        bool has_dashes = false;
        std::string text;
        /// A map's keys and values alternate.
        std::vector<std::shared_ptr<const Value>> children;
        /// Where it starts in the source.
        std::size_t offset = 0;
        /// Its size and depth with every alias expanded.
        std::size_t nodes = 1, depth = 1;
    };
    struct Entry;

    /// Throws InputError for a syntax error, a repeated key, or a document beyond the limits.
    static YamlNode parse(std::string text, std::string name);
    static YamlNode read(const std::filesystem::path& path);

    [[nodiscard]] bool is_null() const { return value_->kind == Value::Kind::null; }
    [[nodiscard]] bool is_scalar() const { return value_->kind == Value::Kind::scalar; }
    [[nodiscard]] bool is_list() const { return value_->kind == Value::Kind::list; }
    [[nodiscard]] bool is_map() const { return value_->kind == Value::Kind::map; }
    /// Where it starts in its source.
    [[nodiscard]] Index offset() const { return static_cast<Index>(value_->offset); }
    [[nodiscard]] const Source& source() const { return *source_; }
    [[nodiscard]] bool has_dashes() const { return value_->has_dashes; }

    // Each of these fails if the node is of another kind. Null counts as an empty list or map.
    [[nodiscard]] const std::string& text() const;
    [[nodiscard]] std::vector<YamlNode> items() const;
    [[nodiscard]] std::vector<Entry> entries() const;
    [[nodiscard]] std::optional<YamlNode> find(std::string_view key) const;
    [[nodiscard]] YamlNode require(std::string_view key) const;
    /// Fails at the first key that is not one of these.
    void allow_keys(const std::vector<std::string>& keys) const;

    template <class... Parts>
    [[noreturn]] void fail(const Parts&... parts) const {
        fail_at(0, concat(parts...));
    }
    /// Points at a position within the scalar's text.
    [[noreturn]] void fail_at(std::size_t position, const std::string& message) const;
    void warn(const std::string& message) const;

    /// Runs `action`, and gives this place to any InputError of it that has none.
    template <class Action>
    decltype(auto) blame(Action&& action) const {
        try {
            return action();
        } catch (const LocatedError&) {
            throw;
        } catch (const InputError& error) {
            fail(error.what());
        }
    }

private:
    YamlNode(std::shared_ptr<const Source> source, std::shared_ptr<const Value> value)
        : source_(std::move(source)), value_(std::move(value)) {}

    std::shared_ptr<const Source> source_;
    std::shared_ptr<const Value> value_;
};

struct YamlNode::Entry {
    YamlNode key, value;
};

/// Throws "name:line:column: message", with that line of the source and a caret below it.
[[noreturn]] void fail_in_source(const YamlNode::Source& source, std::size_t offset,
                                 const std::string& message);

}  // namespace proxlag
