#include "io/data/cells.hpp"

#include <algorithm>
#include <array>

#include "io/text_file.hpp"
#include "support/text.hpp"

namespace proxlag {
namespace {

using namespace std::string_view_literals;

constexpr std::array wide_blanks{"\u00A0"sv, "\u202F"sv, "\u2009"sv, "\u200B"sv, "\uFEFF"sv};

std::string_view trim_cell(std::string_view cell) {
    for (std::size_t before = 0; before != cell.size();) {
        before = cell.size();
        cell = trim(cell);
        if (cell.empty() || (static_cast<unsigned char>(cell.front() | cell.back()) & 0x80U) == 0) break;
        for (const std::string_view blank : wide_blanks) {
            if (cell.starts_with(blank)) cell.remove_prefix(blank.size());
            if (cell.ends_with(blank)) cell.remove_suffix(blank.size());
        }
    }
    return cell;
}

void replace_all(std::string& text, std::string_view from, std::string_view to) {
    for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size()))
        text.replace(at, from.size(), to);
}

/// Full-width digits and signs, U+FF01 to U+FF3F, are ASCII at an offset.
std::string narrowed(std::string_view cell) {
    std::string text(cell);
    for (std::size_t at = text.find("\xEF\xBC"); at != std::string::npos && at + 2 < text.size();
         at = text.find("\xEF\xBC", at + 1)) {
        text.replace(at, 3, 1, static_cast<char>(static_cast<unsigned char>(text[at + 2]) - 0x60));
    }
    return text;
}

/// With a symbol, brackets mean a negative amount.
void remove_currency(std::string& text) {
    for (const std::string_view symbol : {"$"sv, "€"sv, "£"sv, "¥"sv, "₹"sv}) {
        const std::size_t at = text.find(symbol);
        if (at == std::string::npos) continue;
        const std::string_view before = trim(std::string_view(text).substr(0, at));
        const std::string_view after = trim(std::string_view(text).substr(at + symbol.size()));
        if (before.find_first_not_of("(+-") != std::string_view::npos && !after.empty() && after != ")")
            return;
        text = concat(before, after);
        if (text.starts_with('(') && text.ends_with(')')) text = concat("-", text.substr(1, text.size() - 2));
        return;
    }
}

/// Removes the marks between groups of three digits. False if the whole part is not so grouped.
bool ungroup(std::string& text, char decimal) {
    const std::size_t first = text.find_first_not_of("+-");
    const std::size_t mark = text.find_first_of(decimal == '.' ? ", '" : ". '");
    if (mark == std::string::npos) return true;
    if (mark <= first || mark > first + 3 || text[first] == '0') return false;
    const char separator = text[mark];
    std::size_t at = mark;
    for (; at < text.size() && text[at] == separator; at += 3) {
        text.erase(at, 1);
        if (std::min(text.find_first_not_of("0123456789", at), text.size()) != at + 3) return false;
    }
    return at == text.size() || text[at] == decimal;
}

}  // namespace

std::string_view RecordReader::take_cell() {
    const auto is_blank = [this](char c) {
        return (c == ' ' || c == '\t') && (c != delimiter_ || delimiter_ == ' ');
    };
    const auto ends_cell = [&](char c) {
        return c == delimiter_ || c == '\n' || (delimiter_ == ' ' && c == '\t');
    };
    while (!rest_.empty() && is_blank(rest_[0])) rest_.remove_prefix(1);
    std::size_t closing = 0;
    if (rest_.starts_with('"')) {
        closing = rest_.find('"', 1);
        while (closing < rest_.size() - 1 && rest_[closing + 1] == '"')
            closing = rest_.find('"', closing + 2);
        if (closing == std::string_view::npos) closing = 0;
    }
    const std::size_t end = std::find_if(rest_.begin() + closing, rest_.end(), ends_cell) - rest_.begin();
    std::string_view cell = trim_cell(rest_.substr(0, end));
    if (closing > 0) line_ += std::ranges::count(cell, '\n');
    if (closing > 0 && cell.size() == closing + 1) cell = trim_cell(cell.substr(1, closing - 1));
    rest_.remove_prefix(end);
    return cell;
}

bool RecordReader::next(Record& record) {
    record.cells.clear();
    record.empty_rows_above = 0;
    while (record.cells.empty() && !rest_.empty()) {
        record.line = line_++;
        if (rest_.starts_with("# ") || rest_.starts_with("#\n")) {
            take_line(rest_);
            continue;
        }
        // How a missing value is written in a file of one column.
        const bool is_quoted_blank = rest_.starts_with("\"\"\n");
        record.starts_with_quote = rest_.starts_with('"');
        for (char ending = delimiter_; ending != '\n' && !rest_.empty();
             rest_.remove_prefix(rest_.empty() ? 0 : 1)) {
            record.cells.push_back(take_cell());
            ending = rest_.empty() ? '\n' : rest_[0];
        }
        const bool has_delimiters = record.cells.size() > 1 && delimiter_ != ' ';
        while (!record.cells.empty() && record.cells.back().empty() && !is_quoted_blank)
            record.cells.pop_back();
        record.empty_rows_above += record.cells.empty() && has_delimiters ? 1 : 0;
    }
    return !record.cells.empty();
}

std::optional<double> cell_number(std::string_view cell, char decimal) {
    if (decimal == '.' || cell.find('.') == std::string_view::npos) {
        if (const std::optional<double> plain = parse_number(cell)) return plain;
    }
    if (is_truth_value(cell)) return cell.size() == 4 ? 1 : 0;
    constexpr std::size_t longest_number = 400;
    if (cell.size() > longest_number) return std::nullopt;
    std::string text = narrowed(cell);
    if (text.find_first_of("0123456789") == std::string::npos) return std::nullopt;
    for (const std::string_view blank : wide_blanks) replace_all(text, blank, " ");
    replace_all(text, "−", "-");
    replace_all(text, "’", "'");
    remove_currency(text);
    const bool is_percentage = text.ends_with('%');
    if (is_percentage) text = std::string(trim(text.substr(0, text.size() - 1)));
    if (!ungroup(text, decimal) || (decimal == ',' && text.find('.') != std::string::npos))
        return std::nullopt;
    std::ranges::replace(text, decimal, '.');
    // Fortran's exponent.
    for (const char* exponent : {"D+", "D-", "d+", "d-"})
        replace_all(text, exponent, exponent[1] == '+' ? "e+" : "e-");
    return parse_number(is_percentage ? text + "e-2" : text);
}

bool is_truth_value(std::string_view cell) {
    constexpr std::array spellings{"True"sv, "TRUE"sv, "true"sv, "False"sv, "FALSE"sv, "false"sv};
    return std::ranges::find(spellings, cell) != spellings.end();
}

bool is_numeric(std::string_view cell) { return cell_number(cell, '.') || cell_number(cell, ','); }

bool is_missing(std::string_view cell) {
    constexpr std::array spellings{""sv,     "na"sv,   "n/a"sv, "#n/a"sv, "nan"sv,
                                   "null"sv, "none"sv, "?"sv,   "-"sv};
    return cell.size() <= 4 && std::ranges::find(spellings, lower_case(cell)) != spellings.end();
}

}  // namespace proxlag
