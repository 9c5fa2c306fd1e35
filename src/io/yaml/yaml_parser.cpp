// Builds YamlNodes from yaml-cpp's events. Its own tree would accept repeated keys and cycles of aliases.
#include <map>
#include <set>
#include <sstream>

#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include "io/yaml/yaml_node.hpp"
#include "support/limits.hpp"

namespace proxlag {
namespace {

using Value = YamlNode::Value;
using Kind = Value::Kind;

class TreeBuilder final : public YAML::EventHandler {
public:
    explicit TreeBuilder(const YamlNode::Source& source) : source_(source) {}

    std::shared_ptr<const Value> root = std::make_shared<Value>();

    void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
    void OnDocumentEnd() override {}
    void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
        auto value = make(Kind::null, mark);
        // The mark of a missing value is that of whatever follows, so its key is the better place.
        if (!open_.empty() && open_.back().value->kind == Kind::map &&
            open_.back().value->children.size() % 2 == 1) {
            value->offset = open_.back().value->children.back()->offset;
        }
        add(value, anchor);
    }
    void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
        const auto found = anchors_.find(anchor);
        if (found == anchors_.end())
            fail_in_source(source_, mark.pos, "this alias refers to what contains it");
        add(found->second, YAML::NullAnchor);
    }
    void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  const std::string& text) override {
        auto value = make(Kind::scalar, mark);
        value->text = text;
        value->nodes += text.size() / 16;
        add(value, anchor);
    }
    void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                         YAML::EmitterStyle::value style) override {
        open(Kind::list, mark, anchor);
        open_.back().value->has_dashes = style == YAML::EmitterStyle::Block;
    }
    void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                    YAML::EmitterStyle::value /*style*/) override {
        open(Kind::map, mark, anchor);
    }
    void OnSequenceEnd() override { close(); }
    void OnMapEnd() override {
        settle_keys(*open_.back().value);
        close();
    }

private:
    struct Open {
        std::shared_ptr<Value> value;
        YAML::anchor_t anchor;
    };

    static std::shared_ptr<Value> make(Kind kind, const YAML::Mark& mark) {
        auto value = std::make_shared<Value>();
        value->kind = kind;
        value->offset = mark.pos;
        return value;
    }

    void check_depth(std::size_t depth, std::size_t offset) const {
        if (depth <= limits::yaml_depth) return;
        fail_in_source(source_, offset,
                       concat("nested deeper than the limit of ", limits::yaml_depth, " levels"));
    }

    void open(Kind kind, const YAML::Mark& mark, YAML::anchor_t anchor) {
        open_.push_back({make(kind, mark), anchor});
        check_depth(open_.size(), mark.pos);
    }

    void close() {
        const Open last = open_.back();
        open_.pop_back();
        add(last.value, last.anchor);
    }

    void add(const std::shared_ptr<const Value>& value, YAML::anchor_t anchor) {
        if (anchor != YAML::NullAnchor) anchors_[anchor] = value;
        if (open_.empty()) {
            if (value->kind == Kind::null) return;
            if (root->kind != Kind::null)
                fail_in_source(source_, value->offset, "a file holds one document, but a second starts here");
            root = value;
            return;
        }
        Value& parent = *open_.back().value;
        parent.children.push_back(value);
        parent.nodes += value->nodes;
        parent.depth = std::max(parent.depth, value->depth + 1);
        check_depth(parent.depth, parent.offset);
        if (parent.nodes > limits::yaml_nodes) {
            fail_in_source(source_, parent.offset,
                           concat("with its aliases expanded this exceeds the limit of ", limits::yaml_nodes,
                                  " values"));
        }
    }

    /// Refuses repeated keys, and replaces a merge key (<<) by the entries that the map lacks.
    void settle_keys(Value& map) const {
        std::set<std::string_view> seen;
        std::vector<std::shared_ptr<const Value>> children;
        std::vector<std::shared_ptr<const Value>> merged;
        for (std::size_t k = 0; k + 1 < map.children.size(); k += 2) {
            const Value& key = *map.children[k];
            const auto& value = map.children[k + 1];
            if (key.kind != Kind::scalar) fail_in_source(source_, key.offset, "a key must be a name");
            if (!seen.insert(key.text).second)
                fail_in_source(source_, key.offset, concat("'", key.text, "' is given twice"));
            if (key.text != "<<") {
                children.insert(children.end(), {map.children[k], value});
            } else {
                merged = value->kind == Kind::list ? value->children : std::vector{value};
            }
        }
        for (const auto& other : merged) {
            if (other->kind != Kind::map) fail_in_source(source_, other->offset, "only a map can be merged");
            for (std::size_t k = 0; k < other->children.size(); k += 2) {
                if (!seen.insert(other->children[k]->text).second) continue;
                children.insert(children.end(), {other->children[k], other->children[k + 1]});
            }
        }
        map.children = std::move(children);
    }

    const YamlNode::Source& source_;
    std::vector<Open> open_;
    std::map<YAML::anchor_t, std::shared_ptr<const Value>> anchors_;
};

const char* hint_for(const YAML::ParserException& error, std::string_view text) {
    const std::size_t offset = std::min<std::size_t>(std::max(error.mark.pos, 0), text.size());
    const std::string_view line = text.substr(text.substr(0, offset).rfind('\n') + 1);
    if (line.substr(0, line.find_first_not_of(" \t")).find('\t') != std::string_view::npos) {
        return "; YAML is indented with spaces, not tabs";
    }
    if (error.msg == YAML::ErrorMsg::BLOCK_ENTRY)
        return "; a minus with a space after it begins a list, so remove the space";
    if (error.msg.find("flow") != std::string::npos) {
        return "; inside { } or [ ], put quotes around an expression that has brackets or commas";
    }
    return error.msg == YAML::ErrorMsg::MAP_VALUE
               ? "; check the indentation, and quote text that contains ': '"
               : "";
}

}  // namespace

YamlNode YamlNode::parse(std::string text, std::string name) {
    const auto source = std::make_shared<const Source>(Source{std::move(name), std::move(text)});
    std::istringstream stream(source->text);
    TreeBuilder builder(*source);
    try {
        YAML::Parser parser(stream);
        // yaml-cpp can report empty documents without end at a token that it cannot use.
        constexpr int most_documents = 100;
        for (int documents = 0; parser.HandleNextDocument(builder); ++documents) {
            if (documents > most_documents)
                reject(source->name, ": not valid YAML: there is a stray ',' or bracket");
        }
    } catch (const YAML::ParserException& error) {
        fail_in_source(*source, std::max(error.mark.pos, 0),
                       concat("not valid YAML: ", error.msg, hint_for(error, source->text)));
    }
    return {source, builder.root};
}

}  // namespace proxlag
