#include "io/data/table_layout.hpp"

#include <algorithm>
#include <map>
#include <span>

namespace proxlag {
namespace {

constexpr std::size_t sampled_rows = 200;
constexpr double first_year = 1800, last_year = 2200;

bool has_number(const Record& record) { return std::ranges::any_of(record.cells, is_numeric); }

bool is_digits(std::string_view text) {
    return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

bool is_word(std::string_view cell) {
    return cell.size() > 1 && cell.find_first_of("0123456789") == std::string_view::npos &&
           !is_missing(cell) && !is_numeric(cell);
}

/// A spreadsheet's error, or a number with something stuck to it.
bool is_spoilt_number(std::string_view cell) {
    const auto digits = std::ranges::count_if(cell, [](char c) { return c >= '0' && c <= '9'; });
    const std::size_t mark = cell.find_first_of(".,", 1);
    const bool has_decimals =
        mark < cell.size() - 1 && is_digits(cell.substr(mark - 1, 1)) && is_digits(cell.substr(mark + 1, 1));
    return (cell.starts_with('#') && (cell.ends_with('!') || cell.ends_with('?'))) ||
           (has_decimals && 4 * digits >= std::ssize(cell) - 1) ||
           (is_digits(cell.substr(0, 1)) && digits + 2 >= std::ssize(cell) && !cell.empty() &&
            cell.find_first_of("-/:") == std::string_view::npos);
}

/// Digits with a unit or brackets, as opposed to a date or a name.
bool is_amount(std::string_view cell) {
    return cell.find_first_of("0123456789") <= (cell.starts_with('(') || cell.starts_with('-') ? 1 : 0) &&
           cell.find_first_of("-/:", 1) == std::string_view::npos;
}

/// The most frequent length of the rows that hold a number; the longer one in a tie.
std::size_t usual_width(const std::vector<Record>& records) {
    std::map<std::size_t, int> votes{{0, 0}};
    for (const Record& record : records) votes[record.cells.size()] += has_number(record) ? 1 : 0;
    return std::max_element(votes.rbegin(), votes.rend(),
                            [](const auto& a, const auto& b) { return a.second < b.second; })
        ->first;
}

/// Is "120 340" on every line two columns or one number? A group of digits may begin with a zero, and numbers
/// have as many groups as they need.
bool blanks_make_columns(const std::vector<Record>& by_blanks) {
    const auto first = std::ranges::find_if(by_blanks, has_number);
    const auto is_plain = [](std::string_view cell) {
        return parse_number(cell) && !(cell.size() > 1 && cell[0] == '0' && is_digits(cell.substr(1, 1)));
    };
    return first != by_blanks.end() && first->cells.size() > 1 &&
           (first == by_blanks.begin() || first[-1].cells.size() > 1) &&
           std::all_of(first, by_blanks.end(), [&](const Record& record) {
               return record.cells.size() == first->cells.size() &&
                      std::ranges::all_of(record.cells, is_plain);
           });
}

bool is_whole(std::string_view cell) { return is_digits(cell.substr(cell.starts_with('-') ? 1 : 0)); }

/// A data frame saved without column names gets 0, 1, 2, ... for a header.
bool is_numbered_header(const Record& record) {
    const std::size_t first = record.cells[0].empty() ? 1 : 0;
    for (std::size_t j = first; j < record.cells.size(); ++j) {
        if (record.cells[j] != std::to_string(j - first)) return false;
    }
    return record.cells.size() > first;
}

}  // namespace

TableLayout::TableLayout(const TextFile& file, const TableRequest& request)
    : delimiter(request.delimiter), name_(file.name), request_(request), text_(file.text) {
    // Excel's own way to name the delimiter.
    if (text_.starts_with("sep=") && text_.size() > 5 && text_[5] == '\n') {
        if (delimiter == '\0') delimiter = text_[4];
        text_.remove_prefix(6);
        ++first_line_;
    }
    for (Index k = 0; k < request.skip_rows && !text_.empty(); ++k, ++first_line_) take_line(text_);
    if (delimiter == '\0') choose_delimiter();
    sample_ = sample(delimiter);
    if (std::ranges::none_of(sample_, has_number)) reject(name_, ": found no rows of numbers");
    find_numeric_columns();
    find_first_row();
    find_header();
    choose_columns();
}

std::vector<Record> TableLayout::sample(char with_delimiter) const {
    std::vector<Record> records;
    RecordReader reader(text_, with_delimiter, first_line_);
    for (Record record; records.size() < sampled_rows && reader.next(record);) records.push_back(record);
    return records;
}

RecordReader TableLayout::body() const {
    RecordReader reader(text_, delimiter, first_line_);
    Record skipped;
    for (std::size_t k = 0; k < first_row_; ++k) reader.next(skipped);
    return reader;
}

// A tab, semicolon or bar in the rows of numbers is a delimiter. A comma may be a decimal mark, and a
// space may be anything.
void TableLayout::choose_delimiter() {
    const auto rows_split = [](const std::vector<Record>& records) {
        return std::ranges::count_if(records,
                                     [](const Record& r) { return r.cells.size() > 1 && has_number(r); });
    };
    const auto rows_read = [](const std::vector<Record>& records) {
        return std::ranges::count_if(records, has_number);
    };
    const auto rows_all_numbers = [](const std::vector<Record>& records) {
        return std::ranges::count_if(
            records, [](const Record& r) { return std::ranges::all_of(r.cells, is_numeric); });
    };
    const std::vector<Record> by_commas = request_.decimal == ',' ? sample(';') : sample(',');
    for (const char candidate : {'\t', ';', '|'}) {
        const std::vector<Record> records = sample(candidate);
        delimiter = candidate;
        if (2 * rows_split(records) > rows_read(by_commas)) return;
    }
    const std::vector<Record> by_blanks = sample(' ');
    if (rows_all_numbers(by_blanks) > rows_all_numbers(by_commas) ||
        (rows_all_numbers(by_blanks) == rows_all_numbers(by_commas) && blanks_make_columns(by_blanks)) ||
        rows_read(by_blanks) > 2 * rows_read(by_commas)) {
        delimiter = rows_split(by_blanks) > 0 ? ' ' : ',';
    } else if (request_.decimal == ',' || (request_.decimal == '\0' && commas_are_decimal(by_commas))) {
        delimiter = ';';
    } else {
        delimiter = ',';
    }
    if (delimiter == ',' && rows_split(by_commas) == 0 && rows_read(sample(';')) > rows_read(by_commas))
        delimiter = ';';
}

// Is "1,5" on every line one column or two?
bool TableLayout::commas_are_decimal(const std::vector<Record>& by_commas) const {
    const auto first =
        std::ranges::find_if(by_commas, [](const Record& r) { return is_numeric(r.cells[0]); });
    const Record* example = nullptr;
    bool cannot_be_columns = false;
    bool all_below_one = true;
    for (auto row = first; row != by_commas.end(); ++row) {
        const std::vector<std::string_view>& cells = row->cells;
        if (cells.size() > 2 || (cells.size() == 2 && !cell_number(concat(cells[0], ",", cells[1]), ',')))
            return false;
        if (cells.size() == 2 && cells[0].data() + cells[0].size() + 1 != cells[1].data()) return false;
        if (cells.size() == 2 && example == nullptr) example = &*row;
        cannot_be_columns = cannot_be_columns || cells.size() == 1 || cells[0] == "-0" ||
                            (cells[1].size() > 1 && cells[1][0] == '0');
        all_below_one = all_below_one && cells[0] == "0";
    }
    const Record* above = first != by_commas.begin() ? &first[-1] : nullptr;
    if (example == nullptr || (above != nullptr && above->cells.size() == 2)) return false;
    const bool is_named = above != nullptr && above->cells.size() == 1 && names_a_wanted_column(*above);
    const bool is_ragged =
        std::any_of(first, by_commas.end(), [](const Record& r) { return r.cells.size() == 1; });
    if (is_named || (cannot_be_columns && (!is_ragged || above != nullptr || all_below_one))) return true;
    if (above == nullptr && !all_below_one && !is_ragged) return false;
    fail(example->line, "'", example->cells[0], ",", example->cells[1],
         "' may be two columns or one number; say which with delimiter: ',' or decimal: ','");
}

void TableLayout::find_numeric_columns() {
    width = usual_width(sample_);
    std::vector<int> balance;
    for (const Record& record : sample_) {
        if (!has_number(record)) continue;
        balance.resize(std::max(balance.size(), record.cells.size()));
        for (std::size_t j = 0; j < record.cells.size(); ++j)
            balance[j] += is_numeric(record.cells[j]) ? 1 : is_missing(record.cells[j]) ? 0 : -1;
    }
    // Where values may be missing, a row may end early.
    if (request_.missing) width = balance.size();
    for (const int votes : balance) numeric_.push_back(votes > 0);
}

bool TableLayout::names_a_wanted_column(const Record& record) const {
    return std::ranges::any_of(request_.columns, [&](const std::string& wanted) {
        return !is_digits(wanted) && std::ranges::any_of(record.cells, [&](std::string_view cell) {
            return lower_case(cell) == lower_case(wanted);
        });
    });
}

bool TableLayout::could_be_names(const Record& record) const {
    return record.cells.size() + 1 >= width &&
           (record.cells.size() > 1 || width == 1 || record.starts_with_quote);
}

bool TableLayout::is_data(std::size_t row) const {
    const Record& record = sample_[row];
    if (names_a_wanted_column(record) || (record.cells.size() == 1 && width > 1 && !numeric_[0]))
        return false;
    const std::vector<std::string_view>& last = sample_.back().cells;
    int words = 0;
    int numbers = 0;
    bool is_measured = false;
    for (std::size_t j = 0; j < std::min(record.cells.size(), numeric_.size()); ++j) {
        if (!numeric_[j]) continue;
        const std::string_view cell = record.cells[j];
        const bool is_name =
            is_truth_value(cell) && j < last.size() && !is_truth_value(last[j]) && !is_missing(last[j]);
        words += is_word(cell) || is_name ? 1 : 0;
        numbers += is_numeric(cell) && !is_name ? 1 : 0;
        is_measured = is_measured || (cell.starts_with('#') && is_spoilt_number(cell)) ||
                      (is_numeric(cell) && !is_name && !is_whole(cell));
    }
    // A header may have a year among its names, but it does not stand below another.
    const bool is_below_names = row > 0 && sample_[row - 1].cells.size() >= width && words <= numbers;
    if (numbers > 0) return words == 0 || is_below_names || (is_measured && record.cells.size() >= width);
    const bool is_row_of_units = record.cells[0].empty() && record.cells.back() == "-";
    if (is_row_of_units) return false;
    // A row of missing or mistyped values is no title.
    return std::ranges::all_of(record.cells, is_missing) ||
           (record.cells.size() >= width && is_spoilt_number(record.cells.back()));
}

void TableLayout::check_numeric_header() const {
    const Record& first = sample_[first_row_];
    const auto below = std::span(sample_).subspan(first_row_ + 1);
    std::vector<double> names;
    bool all_below_are_fractional = true;
    bool is_out_of_range = false;
    for (std::size_t j = 0; j < std::min(first.cells.size(), numeric_.size()); ++j) {
        if (!numeric_[j]) continue;
        if (!is_whole(first.cells[j])) return;
        const double name = names.emplace_back(parse_number(first.cells[j]).value_or(0));
        double least = infinity;
        double most = -infinity;
        for (const Record& record : below) {
            if (j >= record.cells.size()) continue;
            all_below_are_fractional = all_below_are_fractional && !is_whole(record.cells[j]);
            least = std::min(least, parse_number(record.cells[j]).value_or(name));
            most = std::max(most, parse_number(record.cells[j]).value_or(name));
        }
        const double reach =
            below.size() > 1 ? std::max(1.0, most - least) : std::max(1.0, std::abs(most) / 2);
        is_out_of_range = is_out_of_range || name < least - reach || name > most + reach;
    }
    const bool is_numbered = is_numbered_header(first);
    const bool rises =
        names.size() > 1 && std::ranges::adjacent_find(names, std::greater_equal()) == names.end();
    const bool are_years = rises && names.front() >= first_year && names.back() <= last_year;
    const char* const remedy = " may be a header or data; say which with header: true or header: false";
    const bool looks_unlike_data = all_below_are_fractional || (names.size() > 1 && is_out_of_range);
    if (is_numbered &&
        (looks_unlike_data || (names.size() > 1 && !std::ranges::all_of(below[0].cells, is_whole))))
        fail(first.line, names.size() > 1 ? "the row 0, 1, ..." : "the first row, 0,", remedy);
    if (are_years && looks_unlike_data) fail(first.line, "the row of years", remedy);
    if (is_numbered || (rises && (all_below_are_fractional || (below.size() > 2 && is_out_of_range))))
        warn(first.line, "this row was read as data, but it", remedy);
}

void TableLayout::find_first_row() {
    while (first_row_ < sample_.size() && !is_data(first_row_)) ++first_row_;
    if (first_row_ == sample_.size()) reject(name_, ": found no rows of numbers");
    const Record& first = sample_[first_row_];
    if (first_row_ > 0 && could_be_names(sample_[first_row_ - 1])) return;
    if (request_.has_header) {
        first_row_ += *request_.has_header ? 1 : 0;
    } else if (first_row_ + 1 < sample_.size()) {
        const bool stands_over_index = first.cells[0].empty() && !sample_[first_row_ + 1].cells[0].empty() &&
                                       (is_numbered_header(first) || (!request_.missing && !numeric_[0]));
        if (stands_over_index)
            ++first_row_;
        else
            check_numeric_header();
    }
}

// R, and pandas between blanks, leave out the header's cell above the row names, which are mostly numbers.
bool TableLayout::lacks_cell_for_row_names(const Record& record) const {
    if (record.cells.size() + 1 != width || first_row_ >= sample_.size()) return false;
    const auto rows = std::span(sample_).subspan(first_row_);
    if (!numeric_[0] || (record.starts_with_quote && std::ranges::all_of(rows, &Record::starts_with_quote)))
        return true;
    if (!std::ranges::all_of(rows, [](const Record& row) { return is_digits(row.cells[0]); })) return false;
    if (names_a_wanted_column(record)) return true;
    warn(record.line,
         "this row is one cell short, so the first column may be row names; it was read as data unless "
         "columns are chosen by name");
    return false;
}

// Titles and units may stand around the header.
void TableLayout::find_header() {
    const auto above = std::span<const Record>(sample_).first(first_row_);
    const Record* header = nullptr;
    for (const Record& record : above) {
        if (request_.has_header == false) break;
        if (could_be_names(record) || names_a_wanted_column(record)) header = &record;
        if (names_a_wanted_column(record) && record.cells.size() + 1 >= width) break;
    }
    const auto is_figure = [](std::string_view cell) { return is_numeric(cell) && !is_truth_value(cell); };
    const auto is_full = [this](const Record& record) { return record.cells.size() >= width; };
    for (const Record& record : above) {
        const bool is_below_header =
            is_full(record) && std::any_of(above.data(), &record, is_full) && !names_a_wanted_column(record);
        const bool is_known_header =
            &record == header &&
            (request_.has_header || names_a_wanted_column(record) || record.cells[0].empty());
        const bool may_be_data =
            is_full(record) && (std::ranges::any_of(record.cells, is_figure) || request_.has_header == false);
        if (is_below_header || (may_be_data && !is_known_header))
            warn(record.line,
                 "this row was passed over as a heading; if it is one, skip_rows or header: true says so");
    }
    if (header == nullptr) return;
    header_ = header->cells;
    if (lacks_cell_for_row_names(*header)) header_.insert(header_.begin(), "");
    if (!request_.columns.empty()) width = std::max(width, header_.size());
}

std::size_t TableLayout::find_column(const std::string& wanted) const {
    const auto same = [&](std::string_view name) { return name == wanted; };
    const auto alike = [&](std::string_view name) { return lower_case(name) == lower_case(wanted); };
    const bool is_exact = std::ranges::any_of(header_, same);
    const auto matches = [&](std::string_view name) { return is_exact ? same(name) : alike(name); };
    if (std::ranges::count_if(header_, matches) > 1)
        reject(name_, ": two columns are named '", wanted, "'; choose by position, from 0");
    if (const auto found = std::ranges::find_if(header_, matches); found != header_.end())
        return found - header_.begin();
    if (is_digits(wanted)) {
        if (wanted.size() > 9 || std::stoul(wanted) >= width)
            reject(name_, ": there is no column ", wanted, "; the ", width, " columns count from 0");
        return std::stoul(wanted);
    }
    if (header_.empty())
        reject(name_, ": there is no header to find the column '", wanted,
               "' in; choose by position, from 0");
    const std::vector<std::string> names(
        header_.begin(), header_.begin() + std::min<std::ptrdiff_t>(std::ssize(header_), 1000));
    const std::string hint = suggestion(wanted, names);
    reject(name_, ": there is no column '", wanted, "'",
           hint.empty() ? "; the columns are " + join(names).substr(0, 300) : hint);
}

void TableLayout::choose_columns() {
    for (const std::string& wanted : request_.columns) columns.push_back(find_column(wanted));
    if (!columns.empty()) return;
    const auto is_unused = [this](std::size_t j) {
        return std::all_of(sample_.begin() + static_cast<std::ptrdiff_t>(first_row_), sample_.end(),
                           [j](const Record& r) { return j >= r.cells.size() || r.cells[j].empty(); });
    };
    std::size_t first = 0;
    while (first + 1 < width && is_unused(first) && !request_.missing) ++first;
    const bool is_unnamed =
        first < header_.size() && (header_[first].empty() || header_[first] == "Unnamed: 0");
    if (first + 1 < width && is_unnamed) ++first;
    for (std::size_t j = first; j < width; ++j) {
        const auto is_text = [j](const Record& r) { return j < r.cells.size() && !is_missing(r.cells[j]); };
        const auto is_value = [j](const Record& r) {
            return j < r.cells.size() && (is_numeric(r.cells[j]) || (j > 0 && is_spoilt_number(r.cells[j])));
        };
        const auto rows = std::span(sample_).subspan(first_row_);
        if (std::ranges::any_of(rows, is_value) || std::ranges::none_of(rows, is_text)) {
            columns.push_back(j);
        } else if (const Record& top = rows.front(); j < top.cells.size() && is_amount(top.cells[j])) {
            warn(top.line, column_label(j), " was passed over as text, such as '", top.cells[j].substr(0, 40),
                 "'");
        }
    }
    if (columns.empty()) reject(name_, ": found no column of numbers");
}

std::string TableLayout::column_label(std::size_t column) const {
    return column < header_.size() && !header_[column].empty() ? concat("column '", header_[column], "'")
                                                               : concat("column ", column);
}

}  // namespace proxlag
