#include "io/data/delimited.hpp"

#include "io/data/table_layout.hpp"
#include "support/limits.hpp"
#include "support/numeric.hpp"

namespace proxlag {
namespace {

/// The decimal mark, from the first number that can have only one. "1,234" alone settles nothing.
char find_decimal_mark(const TableLayout& layout) {
    RecordReader reader = layout.body();
    Index doubtful_line = 0;
    std::string_view doubtful;
    for (Record record; reader.next(record);) {
        for (const std::string_view cell : record.cells) {
            if (cell.find_first_of(".,") == std::string_view::npos) continue;
            const bool with_point = cell_number(cell, '.').has_value();
            if (with_point != cell_number(cell, ',').has_value()) return with_point ? '.' : ',';
            // Only where semicolons delimit may a point be in doubt.
            if (with_point && doubtful.empty() &&
                (cell.find(',') != std::string_view::npos || layout.delimiter == ';')) {
                doubtful = cell;
                doubtful_line = record.line;
            }
        }
    }
    if (doubtful.empty()) return '.';
    layout.fail(doubtful_line, "the mark in '", doubtful,
                "' may be a decimal one or group thousands; say which with decimal: '.' or decimal: ','");
}

void check_row(const TableLayout& layout, const Record& record) {
    if (record.cells.size() > layout.width) {
        layout.fail(record.line, "this row has ", record.cells.size(), " cells, but the others have ",
                    layout.width,
                    layout.delimiter == ','
                        ? "; a number with a decimal comma needs quotes, or semicolons between the cells"
                        : "");
    }
    if (record.cells[0].size() > 12 || is_numeric(record.cells[0])) return;
    const std::string label = lower_case(record.cells[0]);
    for (const char* word : {"total", "totals", "total:", "grand total", "subtotal", "sum", "summe"}) {
        if (label == word)
            layout.fail(record.line, "the row '", record.cells[0],
                        "' looks like a sum of the others; remove it, or rename it if it is data");
    }
}

}  // namespace

Matrix read_delimited(const TextFile& file, const TableRequest& request) {
    const TableLayout layout(file, request);
    const char decimal = request.decimal != '\0' ? request.decimal : find_decimal_mark(layout);
    std::vector<double> values;
    RecordReader reader = layout.body();
    Record record;
    const auto check_size = [&](Index entries) {
        if (entries > limits::array_entries)
            layout.fail(record.line, "the table exceeds the limit of ", limits::array_entries, " entries");
    };
    // A spreadsheet writes a blank row, and pandas a row of NaN, as nothing but delimiters.
    const auto fill_empty_rows = [&](bool has_row_below) {
        if (record.empty_rows_above == 0) return;
        if (!request.missing) {
            return layout.warn(record.line, "a row with no values ",
                               has_row_below ? "above this line" : "at the end",
                               " was passed over; to keep it, give missing: NUMBER");
        }
        const Index added = record.empty_rows_above * count(layout.columns);
        check_size(count(values) + added);
        values.insert(values.end(), added, *request.missing);
    };
    while (reader.next(record)) {
        fill_empty_rows(true);
        check_row(layout, record);
        for (const std::size_t j : layout.columns) {
            const std::string_view cell = j < record.cells.size() ? record.cells[j] : std::string_view();
            std::optional<double> value = cell_number(cell, decimal);
            if (!value && is_missing(cell)) {
                value = request.missing;
                if (!value)
                    layout.fail(record.line, layout.column_label(j),
                                " has no value; fill it in, or give one with missing: NUMBER");
            } else if (!value) {
                layout.fail(
                    record.line, "'", cell.substr(0, 60), "' in ", layout.column_label(j), " is not a number",
                    is_numeric(cell) ? concat(" with the decimal mark '", decimal, "' of the others") : "");
            }
            values.push_back(*value);
        }
        check_size(count(values));
    }
    fill_empty_rows(false);
    if (values.empty()) reject(file.name, ": found no rows of numbers");
    return Eigen::Map<Matrix>(values.data(), count(layout.columns), count(values) / count(layout.columns))
        .transpose();
}

}  // namespace proxlag
