#include "io/options/option_text.hpp"

#include <algorithm>

#include "support/text.hpp"

namespace proxlag {
namespace {

class Words {
public:
    Words(std::string_view text, const std::string& source) : rest_(text), source_(source) {}

    /// A name ends at an equals sign. A value may hold one.
    std::optional<std::string> next(bool is_name) {
        skip_separators();
        if (rest_.empty()) return std::nullopt;
        const char first = rest_.front();
        if (first != '"' && first != '\'') return take(rest_.find_first_of(is_name ? " \t\r\n=" : " \t\r\n"));
        const std::size_t end = rest_.find(first, 1);
        if (end == std::string_view::npos) reject(source_, ":", line, ": a quotation mark is never closed");
        return take(end + 1).substr(1, end - 1);
    }

    Index line = 1;

private:
    std::string take(std::size_t length) {
        const std::string_view taken = rest_.substr(0, length);
        rest_.remove_prefix(taken.size());
        line += std::ranges::count(taken, '\n');
        return std::string(taken);
    }

    void skip_separators() {
        take(rest_.find_first_not_of(" \t\r\n="));
        while (rest_.starts_with('#')) {
            take(rest_.find('\n'));
            take(rest_.find_first_not_of(" \t\r\n="));
        }
    }

    std::string_view rest_;
    const std::string& source_;
};

}  // namespace

std::vector<Setting> split_settings(std::string_view text, const std::string& source) {
    std::vector<Setting> settings;
    Words words(text, source);
    while (std::optional<std::string> name = words.next(true)) {
        const Index line = words.line;
        settings.push_back({std::move(*name), words.next(false), line});
    }
    return settings;
}

}  // namespace proxlag
